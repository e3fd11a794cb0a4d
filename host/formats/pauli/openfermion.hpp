#pragma once

#include "formats/text_file.hpp"
#include "operators/hamiltonian_data.hpp"

namespace jade {

[[nodiscard]] bool looks_like_openfermion(const TextFile& file);

/// Reads a QubitOperator as str() or save_operator(plain_text=True) writes it: "0.5 [X0 Z2] + (1-2j) [Y1]".
/// Applies `qubit0` and `qubits`.
[[nodiscard]] HamiltonianData read_openfermion(const TextFile& file, const LoadOptions& options);

}  // namespace jade
