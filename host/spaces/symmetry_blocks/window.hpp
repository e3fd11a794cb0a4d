#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "spaces/symmetry_blocks/block_operator.hpp"
#include "support/threads.hpp"

namespace jade {

/// The strings Ka that a rank processes in one round of a distributed run. The kernel then works on the
/// rank's shards, behind which lie copies of the parent rows that other ranks hold.
struct Window {
    std::vector<Range> owners;  ///< The numbers of the strings Ka, in rising order.
    /// Where each parent row starts in the shards, by its string's number. If the map is empty, the rows are
    /// used where they lie in x and y.
    std::map<std::uint32_t, std::uint64_t> row_offset;

    [[nodiscard]] std::uint64_t offset_of(std::uint32_t row, const BlockLayout& layout) const {
        return row_offset.empty() ? layout.row_offset[row] : row_offset.at(row);
    }
};

/// The window of a run on one rank: every Ka, on x and y in place.
[[nodiscard]] inline Window whole_window(const OppositeSpin& spins) {
    return {.owners = {Range{0, spins.rows.class_start.back()}}};
}

}  // namespace jade
