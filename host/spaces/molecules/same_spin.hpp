#pragma once

#include <cstdint>
#include <vector>

#include "model/operators/molecule.hpp"
#include "spaces/pauli_tiles/subspace.hpp"

namespace jade {

/// The string with only this orbital filled.
[[nodiscard]] constexpr std::uint64_t orbital_bit(int orbital) {
    return std::uint64_t{1} << orbital;
}

/// The sign of a+(orbital) |string>. Emptying the orbital has the same sign.
[[nodiscard]] inline int creation_sign(std::uint64_t string, int orbital) {
    return parity(string & (orbital_bit(orbital) - 1)) != 0 ? -1 : 1;
}

/// Whether any two-electron integral (pq|rs) is not zero and has `moves(p != q, r != s)`.
template <typename Test>
[[nodiscard]] bool has_integral_that(const std::vector<double>& integrals, std::size_t orbitals, Test moves) {
    for (std::size_t k = 0; k < integrals.size(); ++k) {
        const std::size_t pq = k / (orbitals * orbitals);
        const std::size_t rs = k % (orbitals * orbitals);
        if (integrals[k] != 0 && moves(pq / orbitals != pq % orbitals, rs / orbitals != rs % orbitals)) {
            return true;
        }
    }
    return false;
}

/// The part of a molecule's H that acts on the electrons of one spin alone. It stays in the form of integrals
/// until a back end needs its StringMatrix (string_matrix.hpp) or its PairTables (pair_tables.hpp).
struct SameSpin {
    double constant = 0;
    IntegralArray one_body;
    IntegralArray two_body;
    std::vector<std::uint8_t> irreps;  ///< By orbital. Terms that would change a string's irrep are left out.
    int electrons = 0;
    bool suits_pair_tables = false;  ///< Whether a CPU is quicker with those.

    [[nodiscard]] int orbitals() const { return static_cast<int>(irreps.size()); }

    [[nodiscard]] double h(int p, int q) const { return one_body ? (*one_body)[p * irreps.size() + q] : 0; }

    /// (pq|rs) - (ps|rq), the factor of a+(p) a+(r) a(s) a(q).
    [[nodiscard]] double antisymmetrised(int p, int q, int r, int s) const {
        const std::size_t n = irreps.size();
        return two_body
                   ? (*two_body)[((p * n + q) * n + r) * n + s] - (*two_body)[((p * n + s) * n + r) * n + q]
                   : 0;
    }

    /// Whether any integral moves two electrons. On a lattice none does, and trying every double excitation
    /// would cost more than the run.
    [[nodiscard]] bool moves_pairs() const {
        return two_body &&
               has_integral_that(*two_body, irreps.size(), [](bool one, bool other) { return one && other; });
    }

    [[nodiscard]] std::uint64_t empty_in(std::uint64_t string) const {
        return ~string & (~std::uint64_t{0} >> (64 - orbitals()));
    }
};

}  // namespace jade
