#pragma once

#include <cstdint>
#include <vector>

#include "spaces/symmetry_blocks/block_operator.hpp"
#include "support/threads.hpp"

namespace jade {

/// A StringMatrix in sliced ELLPACK form, for a kernel that sums the results of `height` strings in registers
/// at once. Each group of `height` strings is padded to its longest, so no branch depends on a string. Within
/// a group, entry k of string j is at k * height + j.
struct GroupedMatrix {
    GroupedMatrix() = default;
    /// Sources are multiplied by `stride`, the doubles that a string has in a tile.
    GroupedMatrix(const StringMatrix& matrix, const StringTable& table, unsigned height, unsigned stride);

    std::vector<std::size_t> first_group;     ///< The first group of each class of strings.
    std::vector<std::size_t> group_start{0};  ///< Where each group starts in `sources` and `values`.
    std::vector<std::uint32_t> sources;
    std::vector<double> values;
};

/// Columns of a CrossTerm that have one factor and are consecutive in both the target and the source.
struct CrossPiece {
    std::uint32_t target;
    std::uint32_t source;
    double factor;
    std::uint32_t length;
};

/// A CrossTerm's pieces for one class of columns. Pieces of length 1 are quicker without SIMD.
struct CrossColumns {
    std::vector<CrossPiece> runs;
    std::vector<CrossPiece> singles;
    std::vector<Range> sources;  ///< The columns that the pieces read, with short gaps closed.
};

/// Cuts a term's columns into pieces, and returns them by the class of the target columns.
[[nodiscard]] std::vector<CrossColumns> split_cross_columns(const CrossTerm& term,
                                                            const StringTable& columns);

}  // namespace jade
