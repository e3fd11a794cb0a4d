#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "spaces/molecules/same_spin.hpp"
#include "spaces/symmetry_blocks/block_layout.hpp"

namespace jade {

/// A SameSpin operator as small dense products. They go through the strings K that have two electrons fewer:
///
///     y[K + p + r] += signs * V[pr, qs] * x[K + q + s],    for p < r and q < s.
///
/// V is one matrix for all K. It holds the antisymmetrised integrals, and the one-body terms and the constant
/// spread over a string's pairs of electrons. That takes a few more multiply-adds than the StringMatrix does,
/// but tables a hundred times smaller. Past half filling the pairs are pairs of holes.
struct PairTables {
    /// The string K + p + r.
    struct Parent {
        std::uint32_t place;
        std::uint16_t pair;  ///< The row and the column of (p, r) in its block of V.
        std::int16_t sign;
    };

    /// The parents of one K that lie in one class of strings. Their pairs share an irrep, and so a block of
    /// V. Parents [begin, negative) have the sign +1, and parents [negative, end) have the sign -1.
    struct Family {
        std::size_t begin;
        std::size_t negative;
        std::size_t end;
        unsigned irrep;
    };

    /// A square, row-major block of V.
    struct Block {
        std::size_t pairs = 0;
        std::vector<double> values;
    };

    struct OfClass {
        std::vector<Family> families;
        std::vector<Parent> parents;
    };

    std::vector<Block> blocks;      ///< By the irrep of a pair.
    std::vector<OfClass> by_class;  ///< By the class of the parents.
};

/// Estimates of the size of PairTables.
struct PairCounts {
    double parents = 0;
    double multiply_adds = 0;  ///< For one vector over all strings.

    /// The time of a product, in multiply-adds. Adding a parent's sum to y costs about four.
    [[nodiscard]] double cost() const { return multiply_adds + 4 * parents; }
};

/// For orbitals with these irreps. There are no tables without two electrons or two holes.
[[nodiscard]] std::optional<PairCounts> count_pairs(const std::vector<std::uint8_t>& irreps, int electrons);

/// There must be two electrons or two holes.
[[nodiscard]] PairTables pair_tables(const SameSpin& op, const StringTable& table, int threads);

}  // namespace jade
