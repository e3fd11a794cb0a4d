#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "spaces/molecules/same_spin.hpp"
#include "spaces/symmetry_blocks/block_layout.hpp"

namespace jade {

/// A CSR matrix that acts on the row strings alone or on the column strings alone. It keeps each string in
/// its class.
struct StringMatrix {
    std::vector<std::uint64_t> row_start{0};  ///< By string number.
    std::vector<std::uint32_t> sources;       ///< Each entry's source string, as a place within its class.
    std::vector<double> values;

    /// A matrix without entries.
    [[nodiscard]] static StringMatrix zero(std::size_t strings) {
        return {.row_start = std::vector<std::uint64_t>(strings + 1)};
    }

    void add(std::uint32_t source, double value) {
        if (value != 0) {
            sources.push_back(source);
            values.push_back(value);
        }
    }
    void end_row() { row_start.push_back(sources.size()); }
};

/// y[r, c] += row[r] * column[c] * x[r, c], by string numbers.
struct DiagonalTerm {
    std::vector<double> row;
    std::vector<double> column;
};

/// y[r, c] += row_factor[r] * column_factor[c] * x[row_source[r], column_source[c]], by string numbers. A
/// column's source is a place within its class. Where a factor is 0 there is no source.
struct CrossTerm {
    std::vector<std::uint32_t> row_source;
    std::vector<double> row_factor;
    std::vector<std::uint32_t> column_source;
    std::vector<double> column_factor;
};

/// An N electron string that an N-1 electron string K becomes when one orbital is filled:
/// a+(orbital) |K> = sign |string>.
struct Parent {
    std::uint32_t string;  ///< The string's number in its StringTable.
    std::uint8_t orbital;
    std::int8_t sign;
};

/// The N-1 electron strings K of one spin, numbered class by class, with their parents. Any two parents of
/// one K are joined by an excitation: E(p,q) takes K + q to K + p.
struct Removals {
    std::vector<std::uint32_t> class_start;  ///< The number of each class's first K, and then the total.
    std::size_t parents_each = 0;            ///< A K has one parent for each of its empty orbitals.
    std::vector<Parent> parents;             ///< The parents of string k start at k * parents_each.

    [[nodiscard]] std::span<const Parent> parents_of(std::uint64_t number) const {
        return {&parents[number * parents_each], parents_each};
    }
};

/// The alpha-beta part of H: the sum of (pq|rs) times E(p,q) on rows times E(r,s) on columns. It goes through
/// the strings Ka and Kb that have one electron fewer than the alpha and the beta strings:
///
///     y[Ka + p, Kb + r] += signs * (pq|rs) * x[Ka + q, Kb + s]
///
/// Ka + p is a Parent of Ka, and a row of x and y. One Ka couples only its own parents, so the work is
/// divided by Ka, and those that share no parent run together in a phase. Past half filling a spin's
/// "electrons" may be its holes, with integrals to match; see molecules/holes.hpp. No kernel needs to know.
struct OppositeSpin {
    int orbitals = 0;
    std::shared_ptr<const std::vector<double>> integrals;
    bool is_symmetric = false;  ///< Whether (pq|rs) = (pq|sr).
    std::vector<std::uint8_t> column_irreps;
    Removals rows;
    Removals columns;

    [[nodiscard]] double integral(int p, int q, int r, int s) const {
        return (*integrals)[((static_cast<std::size_t>(p) * orbitals + q) * orbitals + r) * orbitals + s];
    }
};

/// A real operator on blocks, not always symmetric.
struct BlockProduct {
    StringMatrix rows;
    StringMatrix columns;
    /// A molecule has these instead of entries in `rows` and `columns`; see with_string_matrices(). If
    /// BlockOperator::exchange is set, there is no operator on rows in either form.
    std::optional<SameSpin> row_spin;
    std::optional<SameSpin> column_spin;
    std::vector<DiagonalTerm> diagonal;
    std::vector<CrossTerm> cross;
    std::optional<OppositeSpin> opposite;
};

/// H on determinants or on a fixed-number sector: real + i imaginary. A complex vector is stored as all its
/// real parts and then all its imaginary parts.
struct BlockOperator {
    std::shared_ptr<const BlockLayout> layout;
    BlockProduct real;
    std::optional<BlockProduct> imaginary;
    /// The sign under alpha-beta exchange, or 0 if that symmetry is not used. With a sign, vectors obey
    /// x[r, c] = exchange * x[c, r], and H x = W + exchange * transpose(W). W takes the column operator, half
    /// the diagonal, the opposite-spin terms whose Kb lies in an earlier panel than Ka, and half of those
    /// whose Ka and Kb lie in the same panel. A panel is a run of consecutive strings, as long as the back
    /// end likes.
    int exchange = 0;

    [[nodiscard]] bool is_real() const { return !imaginary; }
    [[nodiscard]] bool moves_both_spins() const {
        return real.opposite || (imaginary && imaginary->opposite);
    }
};

}  // namespace jade
