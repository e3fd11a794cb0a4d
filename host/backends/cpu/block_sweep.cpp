// The parts of H that act on one side of a block, or move amplitudes between blocks:
//
//     (H x)[r, c] = sum B[c, c'] x[r, c'] + sum A[r, r'] x[r', c] + diagonal and cross terms
//
// B is applied to a transposed tile of rows, so that lanes run across rows and each entry of B is one
// multiply-add of whole registers. A adds whole rows. Per amplitude this moves 24 bytes, plus 8 for each
// entry of A whose row has left the cache. A dense A gets a second pass over tiles of columns instead, for 24
// bytes in all.

#include "backends/cpu/block_sweep.hpp"

#include <algorithm>
#include <array>

#include "backends/cpu/cache_lines.hpp"
#include "backends/cpu/prefetch_queue.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/block_sweep.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/simd_tiles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace jade::HWY_NAMESPACE {
namespace {

constexpr Doubles tag;

/// Rows start anywhere, so most loads span two cache lines, and a core has few such loads in flight at once.
/// Fetching the lines beforehand keeps those loads from waiting on memory.
template <std::size_t doubles>
HWY_INLINE void prefetch(const double* current) {
    constexpr std::size_t doubles_ahead = 16 * cache_line_doubles;
    for (std::size_t i = 0; i + cache_line_doubles <= doubles; i += cache_line_doubles) {
        __builtin_prefetch(current + doubles_ahead + i);
    }
}

/// Multiplies one group of the matrix's rows into a tile: sums[v][j] is the result for the group's string j,
/// on the tile's register v.
template <std::size_t registers>
HWY_INLINE void multiply_group(const GroupedMatrix& matrix, std::size_t group, const double* tile,
                               Square (&sums)[registers]) {
#pragma GCC unroll 16
    for (std::size_t k = 0; k < registers * lanes; ++k) {
        sums[k / lanes][k % lanes] = hn::Zero(tag);
    }
    const double* values = matrix.values.data() + matrix.group_start[group];
    const std::uint32_t* end = matrix.sources.data() + matrix.group_start[group + 1];
    for (const std::uint32_t* sources = matrix.sources.data() + matrix.group_start[group]; sources != end;
         sources += lanes, values += lanes) {
#pragma GCC unroll 8
        for (std::size_t j = 0; j < lanes; ++j) {
            const Vec value = hn::Set(tag, values[j]);
            const double* source = registers > 1 ? keep_in_register(tile + sources[j]) : tile + sources[j];
#pragma GCC unroll 2
            for (std::size_t v = 0; v < registers; ++v) {
                sums[v][j] = hn::MulAdd(value, hn::Load(tag, source + v * lanes), sums[v][j]);
            }
        }
    }
}

/// Applies B to the rows from `first_row` on, which it first transposes into `tile`. The result for the k-th
/// of those rows starts at out + k * whole_registers(block.columns). The product runs from the cache, so
/// `soon` is fetched meanwhile.
template <std::size_t registers>
void multiply_columns(const GroupedMatrix& matrix, const SymmetryBlock& block, std::uint32_t first_row,
                      const double* x, double* tile, double* out, PrefetchQueue& soon) {
    for (std::size_t v = 0; v < registers; ++v) {
        gather_rows(x, rows_from(block, first_row + v * lanes), block.columns, tile + v * lanes,
                    registers * lanes);
    }
    const std::size_t stride = whole_registers(block.columns);
    soon.spread_over(2 * stride / lanes);
    for (std::size_t column = 0; column < block.columns; column += lanes) {
        Square sums[registers];
        soon.fetch_some();
        multiply_group(matrix, matrix.first_group[block.column_class] + column / lanes, tile, sums);
        soon.fetch_some();
#pragma GCC unroll 2
        for (std::size_t v = 0; v < registers; ++v) {
            transpose(sums[v]);
#pragma GCC unroll 8
            for (std::size_t k = 0; k < lanes; ++k) {
                hn::Store(sums[v][k], tag, out + (v * lanes + k) * stride + column);
            }
        }
    }
}

void add_cross_terms(const SweepSchedule& schedule, const SymmetryBlock& block, std::uint32_t row,
                     const double* x, double* sums) {
    for (std::size_t k = 0; k < schedule.cross.size(); ++k) {
        const CrossTerm& term = schedule.product.cross[k];
        const double row_factor = term.row_factor[row];
        if (row_factor == 0) {
            continue;
        }
        const double* source = x + schedule.layout.row_offset[term.row_source[row]];
        const CrossColumns& columns = schedule.cross[k][block.column_class];
        for (const CrossPiece& piece : columns.runs) {
            const Vec factor = hn::Set(tag, row_factor * piece.factor);
            const double* from = source + piece.source;
            double* to = sums + piece.target;
            std::size_t left = piece.length;
            for (; left > lanes; left -= lanes, from += lanes, to += lanes) {
                add_to(to, factor, hn::LoadU(tag, from), lanes);
            }
            add_to(to, factor, hn::IfThenElseZero(hn::FirstN(tag, left), hn::LoadU(tag, from)), lanes);
        }
        for (const CrossPiece& piece : columns.singles) {
            sums[piece.target] += row_factor * piece.factor * source[piece.source];
        }
    }
}

/// The next tile of x, and what this tile's cross terms read. Those lie in other blocks and have left the
/// cache.
PrefetchQueue needed_soon(const SweepSchedule& schedule, TileStart tile, const double* x) {
    const SymmetryBlock& block = schedule.layout.blocks[tile.block];
    const std::vector<std::uint64_t>& row_offset = schedule.layout.row_offset;
    const auto row_after = [&](std::uint32_t tiles) {
        return block.first_row +
               std::min<std::size_t>(tile.first + tiles * lanes * schedule.tile_registers, block.rows);
    };
    PrefetchQueue soon(schedule.prefetched_bytes);
    soon.add({x + row_offset[row_after(1)], x + row_offset[row_after(2)]});
    for (std::size_t row = row_after(0); row < row_after(1); ++row) {
        for (std::size_t k = 0; k < schedule.cross.size(); ++k) {
            const CrossTerm& term = schedule.product.cross[k];
            if (term.row_factor[row] == 0) {
                continue;
            }
            const double* source = x + row_offset[term.row_source[row]];
            for (const Range& columns : schedule.cross[k][block.column_class].sources) {
                if (!soon.add({source + columns.begin, source + columns.end})) {
                    return soon;
                }
            }
        }
    }
    return soon;
}

/// A row of x, or of a diagonal term's column factors, with its weight.
struct Stream {
    const double* values;
    double factor;
};

/// The terms that finish_row() adds to one row: the rows of x that A brings in, and the diagonal terms.
struct RowStreams {
    std::vector<Stream> rows;
    std::vector<Stream> diagonal;

    void list(const SweepSchedule& schedule, const SymmetryBlock& block, std::uint32_t row, const double* x) {
        const StringMatrix& matrix = schedule.product.rows;
        rows.clear();
        for (std::uint64_t k = matrix.row_start[row]; !schedule.rows && k < matrix.row_start[row + 1]; ++k) {
            rows.push_back({.values = x + block.offset + std::uint64_t{matrix.sources[k]} * block.columns,
                            .factor = matrix.values[k]});
        }
        diagonal.clear();
        for (const DiagonalTerm& term : schedule.product.diagonal) {
            if (term.row[row] != 0) {
                diagonal.push_back({.values = term.column.data() + block.first_column,
                                    .factor = schedule.diagonal_share * term.row[row]});
            }
        }
    }
};

/// Finishes one row from `column` on, `count` registers at a time, and returns the column that it reached.
template <std::size_t count, typename Tag>
HWY_INLINE std::size_t finish_row(std::size_t column, std::size_t columns, const RowStreams& row,
                                  const double* partial, const double* x, double* y, Update<Tag>& update) {
    constexpr std::size_t width = hn::MaxLanes(Tag());
    for (; column + count * width <= columns; column += count * width) {
        hn::Vec<Tag> sums[count];
        const auto add_streams = [&](const std::vector<Stream>& streams) HWY_ATTR {
            for (const Stream& stream : streams) {
                const double* values = keep_in_register(stream.values + column);
                prefetch<count * width>(values);
#pragma GCC unroll 8
                for (std::size_t v = 0; v < count; ++v) {
                    sums[v] = hn::MulAdd(hn::Set(Tag(), stream.factor), hn::LoadU(Tag(), values + v * width),
                                         sums[v]);
                }
            }
        };
#pragma GCC unroll 8
        for (std::size_t v = 0; v < count; ++v) {
            sums[v] = hn::Zero(Tag());
        }
        prefetch<count * width>(x + column);
        prefetch<count * width>(y + column);
        add_streams(row.diagonal);
#pragma GCC unroll 8
        for (std::size_t v = 0; v < count; ++v) {
            sums[v] = hn::MulAdd(sums[v], hn::LoadU(Tag(), x + column + v * width),
                                 hn::LoadU(Tag(), partial + column + v * width));
        }
        add_streams(row.rows);
#pragma GCC unroll 8
        for (std::size_t v = 0; v < count; ++v) {
            update.apply(sums[v], x + column + v * width, y + column + v * width);
        }
    }
    return column;
}

void sweep_rows(const SweepSchedule& schedule, TileStart tile, const Step& step, const double* x, double* y,
                double* scratch, PartialSums& totals) {
    const SymmetryBlock& block = schedule.layout.blocks[tile.block];
    const std::size_t tile_rows = schedule.tile_registers * lanes;
    double* partial = scratch + tile_rows * whole_registers(block.columns);
    constexpr std::array by_registers{multiply_columns<1>, multiply_columns<2>};
    PrefetchQueue soon = needed_soon(schedule, tile, x);
    by_registers[schedule.tile_registers - 1](schedule.columns, block, tile.first, x, scratch, partial, soon);

    // A row is finished several registers at a time, then one register at a time, then double by double.
    constexpr std::size_t registers_at_once = 4;
    RowStreams streams;
    Update<> wide(step);
    Update<hn::CappedTag<double, 1>> narrow(step);
    for (std::uint32_t place = tile.first; place < std::min<std::size_t>(tile.first + tile_rows, block.rows);
         ++place, partial += whole_registers(block.columns)) {
        const std::uint32_t row = block.first_row + place;
        add_cross_terms(schedule, block, row, x, partial);
        streams.list(schedule, block, row, x);
        const std::uint64_t offset = schedule.layout.row_offset[row];
        std::size_t column =
            finish_row<registers_at_once>(0, block.columns, streams, partial, x + offset, y + offset, wide);
        column = finish_row<1>(column, block.columns, streams, partial, x + offset, y + offset, wide);
        finish_row<1>(column, block.columns, streams, partial, x + offset, y + offset, narrow);
        wide.flush(totals);
    }
    narrow.flush(totals);
}

/// y += alpha A x on one tile of columns, which is first copied into `tile`.
template <std::size_t registers>
void multiply_rows(const SweepSchedule& schedule, TileStart start, double alpha, const double* x, double* y,
                   double* tile) {
    const SymmetryBlock& block = schedule.layout.blocks[start.block];
    const std::size_t width = std::min<std::size_t>(registers * lanes, block.columns - start.first);
    const auto row_at = [&](std::size_t row) { return block.offset + row * block.columns + start.first; };
    for (std::size_t row = 0; row < block.rows; ++row) {
        for (std::size_t v = 0; v < registers; ++v) {
            const Vec values =
                v * lanes < width ? hn::LoadU(tag, x + row_at(row) + v * lanes) : hn::Zero(tag);
            hn::Store(values, tag, tile + (row * registers + v) * lanes);
        }
    }
    for (std::size_t row = 0; row < block.rows; row += lanes) {
        Square sums[registers];
        multiply_group(*schedule.rows, schedule.rows->first_group[start.block] + row / lanes, tile, sums);
#pragma GCC unroll 16
        for (std::size_t k = 0; k < registers * lanes; ++k) {
            const std::size_t v = k / lanes;
            const std::size_t j = k % lanes;
            if (row + j < block.rows && v * lanes < width) {
                add_to(y + row_at(row + j) + v * lanes, hn::Set(tag, alpha), sums[v][j], width - v * lanes);
            }
        }
    }
}

void sweep_columns(const SweepSchedule& schedule, TileStart tile, double alpha, const double* x, double* y,
                   double* scratch) {
    constexpr std::array by_registers{multiply_rows<1>, multiply_rows<2>};
    by_registers[schedule.tile_registers - 1](schedule, tile, alpha, x, y, scratch);
}

}  // namespace

BlockSweeper block_sweeper() {
    return {.lanes = lanes, .sweep_rows = sweep_rows, .sweep_columns = sweep_columns};
}

}  // namespace jade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jade {

HWY_EXPORT(block_sweeper);

BlockSweeper choose_block_sweeper() {
    return HWY_DYNAMIC_DISPATCH(block_sweeper)();
}

}  // namespace jade
#endif
