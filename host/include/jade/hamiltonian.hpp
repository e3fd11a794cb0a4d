#pragma once

#include <memory>
#include <optional>
#include <string>

namespace jade {

/// The end of a bit string that holds qubit 0. The leftmost bit is the highest of a state vector's index.
enum class QubitOrder { left, right };

/// An order of spin orbitals: all alpha and then all beta, as in PySCF, or alternating, as in PennyLane.
enum class SpinOrder { blocked, interleaved };

/// A number of electrons, split by spin if `alpha` is given.
struct Electrons {
    int total = 0;
    std::optional<int> alpha;
};

/// Overrides for what a file says, or leaves unsaid.
struct LoadOptions {
    std::string format;                  ///< Empty: told by the content.
    std::optional<QubitOrder> qubit0;    ///< Default: the order of the package that wrote the file.
    std::optional<int> qubits;           ///< Adds idle qubits to a Pauli sum.
    std::optional<Electrons> electrons;  ///< For an FCIDUMP or a Hubbard model.
    std::string key;                     ///< The dataset of an HDF5 file.
    /// The signs of determinants in the state files that go with this operator. Default: blocked, with a
    /// note.
    std::optional<SpinOrder> signs;
    /// How a Jordan-Wigner Pauli sum numbers its spin orbitals, for states that are given as determinants.
    std::optional<SpinOrder> spin_order;
};

struct HamiltonianData;

/// An immutable Hermitian operator. Copies share their data.
class Hamiltonian {
public:
    /// Reads a file, or builds a model such as "heisenberg:24".
    [[nodiscard]] static Hamiltonian load(const std::string& file_or_model, const LoadOptions& options = {});

    /// For jade's own use: HamiltonianData is not part of the interface.
    explicit Hamiltonian(std::shared_ptr<const HamiltonianData> data) : data_(std::move(data)) {}
    [[nodiscard]] const HamiltonianData& data() const { return *data_; }

private:
    std::shared_ptr<const HamiltonianData> data_;
};

}  // namespace jade
