#pragma once

#include "backends/cpu/block_schedule.hpp"
#include "backends/cpu/step_kernel.hpp"

namespace jade {

/// A BlockProduct without its opposite-spin part, compiled for the CPU.
struct SweepSchedule {
    const BlockLayout& layout;
    const BlockProduct& product;
    double diagonal_share = 1;         ///< 1/2 under alpha-beta exchange, where the transpose adds the rest.
    unsigned tile_registers = 1;       ///< A tile's rows, or its columns, fill 1 or 2 SIMD registers.
    std::size_t prefetched_bytes = 0;  ///< The most that one tile asks for ahead of time.
    GroupedMatrix columns;
    /// Set if the row operator is dense enough to get a pass of its own. Otherwise sweep_rows
    /// applies it by adding whole rows of x.
    std::optional<GroupedMatrix> rows;
    std::vector<std::vector<CrossColumns>> cross;  ///< By cross term, and then by class of columns.
};

/// The inner loops for one instruction set. `scratch` holds two tiles of the longest row or column.
struct BlockSweeper {
    unsigned lanes;
    /// y = alpha (H x) + beta x + gamma y on a tile of rows, with its dot products.
    void (*sweep_rows)(const SweepSchedule& schedule, TileStart tile, const Step& step, const double* x,
                       double* y, double* scratch, PartialSums& sums);
    /// y += alpha (row operator) x on a tile of columns.
    void (*sweep_columns)(const SweepSchedule& schedule, TileStart tile, double alpha, const double* x,
                          double* y, double* scratch);
};

[[nodiscard]] BlockSweeper choose_block_sweeper();

}  // namespace jade
