#include "backends/cpu/transpose_sum.hpp"

#include <algorithm>

#include "backends/cpu/cache_lines.hpp"

namespace jade {
namespace {

/// A square tile with this side stays in the L1 cache together with its mirror image.
constexpr std::uint64_t side = 32;

/// Fetches one row of a tile, which may start anywhere in a cache line.
void prefetch_run(const double* first) {
    for (std::uint64_t k = 0; k <= side; k += cache_line_doubles) {
        __builtin_prefetch(first + k, 0, prefetch_to_l2);
    }
}

}  // namespace

void add_transpose(const BlockLayout& layout, int sign, double scale, const double* x, double* y, int share,
                   int shares, PartialSums& sums) {
    // A band is one row of tiles. The threads take the bands in turn.
    std::uint64_t band = 0;
    for (std::size_t number = 0; number < layout.blocks.size(); ++number) {
        const SymmetryBlock& block = layout.blocks[number];
        // Each pair of amplitudes is visited once: from the earlier of two blocks that mirror each other, or
        // from the upper triangle of a block that mirrors itself.
        if (number > block.column_class) {
            continue;
        }
        const SymmetryBlock& mirror = layout.blocks[block.column_class];
        const bool mirrors_itself = &block == &mirror;
        for (std::uint64_t top = 0; top < block.rows; top += side, ++band) {
            if (band % shares != static_cast<std::uint64_t>(share)) {
                continue;
            }
            for (std::uint64_t left = mirrors_itself ? top : 0; left < block.columns; left += side) {
                StepSums tile;
                for (std::uint64_t row = top; row < std::min<std::uint64_t>(top + side, block.rows); ++row) {
                    // The processor cannot foresee so many short runs, so each row asks for its part of the
                    // next tile.
                    if (const std::uint64_t next = left + side + (row - top); next < block.columns) {
                        const std::uint64_t ahead = block.offset + row * block.columns + left + side;
                        prefetch_run(x + ahead);
                        prefetch_run(y + ahead);
                        prefetch_run(y + mirror.offset + next * mirror.columns + top);
                    }
                    const std::uint64_t begin = mirrors_itself ? std::max(left, row) : left;
                    const std::uint64_t end = std::min<std::uint64_t>(left + side, block.columns);
                    for (std::uint64_t column = begin; column < end; ++column) {
                        const std::uint64_t own = block.offset + row * block.columns + column;
                        const std::uint64_t image = mirror.offset + column * mirror.columns + row;
                        const double value = scale * (y[own] + sign * y[image]);
                        y[image] = sign * value;
                        y[own] = value;
                        const double counted = own == image ? value : 2 * value;
                        tile.yy += counted * value;
                        tile.yx += counted * x[own];
                    }
                }
                sums.yy += tile.yy;
                sums.yx += tile.yx;
            }
        }
    }
}

}  // namespace jade
