#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "backends/distributed/shard_schedule.hpp"
#include "spaces/symmetry_blocks/block_operator.hpp"

namespace jade {

/// Which rank holds which row strings of a layout of blocks. Each rank has a run of whole rows, with about
/// the same number of amplitudes.
class RowShares {
public:
    RowShares(const BlockLayout& whole, int ranks) : layout(whole) {
        for (const std::uint64_t amplitude : even_starts(layout.dimension(), ranks)) {
            starts_.push_back(std::ranges::lower_bound(layout.row_offset, amplitude) -
                              layout.row_offset.begin());
        }
        starts_.back() = layout.rows.size();
    }

    [[nodiscard]] int ranks() const { return static_cast<int>(starts_.size()) - 1; }
    [[nodiscard]] Range rows_of(int rank) const { return {starts_[rank], starts_[rank + 1]}; }
    [[nodiscard]] Range amplitudes_of(int rank) const {
        return {layout.row_offset[starts_[rank]], layout.row_offset[starts_[rank + 1]]};
    }
    /// A plane is all the real parts of a rank's shard, or all its imaginary parts, with their padding.
    [[nodiscard]] std::uint64_t plane_doubles_of(int rank) const {
        return padded_doubles(amplitudes_of(rank).end - amplitudes_of(rank).begin);
    }
    [[nodiscard]] std::uint64_t plane_stride_of(int rank) const {
        return plane_doubles_of(rank) + ghost_doubles;
    }

    /// Where a row of x lies. Plane 1 holds the imaginary parts.
    [[nodiscard]] Message find(std::uint32_t row, int plane) const {
        const int owner = owner_of(starts_, row);
        const std::uint64_t in_plane = layout.row_offset[row] - amplitudes_of(owner).begin;
        return {.peer = owner,
                .spot = {Area::x, plane * plane_stride_of(owner) + in_plane},
                .count = layout.block_of_row(row).columns};
    }

    const BlockLayout& layout;
    std::uint64_t ghost_doubles = 0;  ///< The room behind each plane, on every rank; see windows.cpp.

private:
    std::vector<std::uint64_t> starts_;
};

/// One real product of a step: `factor` times a part of H, from a plane of x to a plane of y.
struct PlaneProduct {
    double factor = 1;
    int from = 0;
    int to = 0;
};

/// Adds phases for y += exchange * transpose(y) on one plane. Collective.
void plan_mirroring(const RowShares& shares, int exchange, int plane, ShardDevice& device,
                    StagePlanner& planner);

}  // namespace jade
