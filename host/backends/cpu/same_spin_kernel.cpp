// y[K + p + r] += signs * V[pr, qs] * x[K + q + s], in the terms of symmetry_blocks/pair_tables.hpp.
//
// A tile holds a few registers for each string of the spin that moves; their lanes run over strings of the
// other spin. The parents of one K are then a small dense matrix product, as in DGEMM: the sums of several
// targets stay in registers, and each register of x that is loaded serves them all. The kernel is bound by
// arithmetic. Memory moves 24 bytes an amplitude.

#include "backends/cpu/same_spin_kernel.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <utility>

#include "backends/cpu/aligned_array.hpp"
#include "spaces/symmetry_blocks/pair_tables.hpp"
#include "support/threads.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/same_spin_kernel.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/simd_tiles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace jade::HWY_NAMESPACE {
namespace {

constexpr Doubles tag;

// The sums of most_targets * most_tile_registers fill three quarters of the processor's registers.
constexpr std::size_t most_targets = 6;
constexpr std::size_t most_tile_registers = simd_registers == 32 ? 4 : 2;

using Parent = PairTables::Parent;
using Family = PairTables::Family;

/// Adds the whole family's terms to the `count` parents from `targets` on.
template <std::size_t tile_registers, std::size_t count>
void multiply_family(const PairTables::Block& block, const Parent* parents, const Family& family,
                     const Parent* targets, const double* x, double* y) {
    constexpr std::size_t tile_width = tile_registers * lanes;
    const double* factors[count];
    Vec sums[count][tile_registers];
#pragma GCC unroll 16
    for (std::size_t t = 0; t < count; ++t) {
        factors[t] = keep_in_register(block.values.data() + targets[t].pair * block.pairs);
#pragma GCC unroll 4
        for (std::size_t v = 0; v < tile_registers; ++v) {
            sums[t][v] = hn::Zero(tag);
            __builtin_prefetch(y + targets[t].place * tile_width + v * lanes);
        }
    }
    const auto run = [&](const Parent* source, const Parent* end, auto is_negative) HWY_ATTR {
        for (; source != end; ++source) {
            const double* from = keep_in_register(x + source->place * tile_width);
            Vec amplitudes[tile_registers];
#pragma GCC unroll 4
            for (std::size_t v = 0; v < tile_registers; ++v) {
                amplitudes[v] = hn::Load(tag, from + v * lanes);
            }
#pragma GCC unroll 16
            for (std::size_t t = 0; t < count; ++t) {
                const Vec factor = hn::Set(tag, factors[t][source->pair]);
#pragma GCC unroll 4
                for (std::size_t v = 0; v < tile_registers; ++v) {
                    sums[t][v] = signed_mul_add<is_negative>(factor, amplitudes[v], sums[t][v]);
                }
            }
        }
    };
    run(parents + family.begin, parents + family.negative, std::false_type());
    run(parents + family.negative, parents + family.end, std::true_type());
#pragma GCC unroll 16
    for (std::size_t t = 0; t < count; ++t) {
        const Vec sign = hn::Set(tag, targets[t].sign);
        double* to = y + targets[t].place * tile_width;
#pragma GCC unroll 4
        for (std::size_t v = 0; v < tile_registers; ++v) {
            hn::Store(hn::MulAdd(sign, sums[t][v], hn::Load(tag, to + v * lanes)), tag, to + v * lanes);
        }
    }
}

template <std::size_t... index>
constexpr auto family_products(std::index_sequence<index...> /*shapes*/) {
    return std::array{multiply_family<index / most_targets + 1, index % most_targets + 1>...};
}

/// y += (operator) x on tiles of one class of strings.
void multiply_tile(const PairTables& tables, unsigned string_class, std::size_t tile_registers,
                   const double* x, double* y) {
    static constexpr auto products =
        family_products(std::make_index_sequence<most_tile_registers * most_targets>());
    const auto* by_count = &products[(tile_registers - 1) * most_targets];
    const auto& [families, parents] = tables.by_class[string_class];
    for (const Family& family : families) {
        // Equal runs of targets, since a very short one would wait on its own sums.
        std::size_t runs = (family.end - family.begin + most_targets - 1) / most_targets;
        for (std::size_t first = family.begin; first < family.end; --runs) {
            const std::size_t count = (family.end - first) / runs;
            by_count[count - 1](tables.blocks[family.irrep], parents.data(), family, &parents[first], x, y);
            first += count;
        }
    }
}

struct Tile {
    TileStart start;
    std::size_t registers;  ///< For each string of the spin that moves.
};

class Kernel final : public SameSpinKernel {
public:
    Kernel(const SameSpin& op, const BlockLayout& layout, bool on_rows, const CpuSettings& settings)
        : layout_(layout),
          on_rows_(on_rows),
          tables_(pair_tables(op, on_rows ? layout.rows : layout.columns, settings.threads)) {
        const int worth = shares_for(layout.dimension() * op.orbitals(), settings.grain, settings.threads);
        // Tiles are narrower where the other spin has too few strings to fill a wide one for each thread.
        const std::size_t widest = std::clamp<std::size_t>(
            (on_rows ? layout.columns : layout.rows).size() / (lanes * worth), 1, most_tile_registers);
        for (std::uint32_t number = 0; number < layout.blocks.size(); ++number) {
            const SymmetryBlock& block = layout.blocks[number];
            const std::uint32_t moving = on_rows ? block.rows : block.columns;
            const std::uint32_t others = on_rows ? block.columns : block.rows;
            for (std::size_t first = 0; moving > 0 && first < others; first += widest * lanes) {
                const std::size_t registers = std::min(widest, whole_registers(others - first) / lanes);
                tiles_.push_back(
                    {.start = {number, static_cast<std::uint32_t>(first)}, .registers = registers});
                tile_doubles_ = std::max(tile_doubles_, whole_registers(moving) * registers * lanes);
            }
        }
        scratch_.resize(shares_for(tiles_.size(), 1, worth));
    }

    void add(double alpha, const double* x, double* y) override {
        std::atomic<std::size_t> next = 0;
        run_shares(static_cast<int>(scratch_.size()), [&](int share) {
            if (scratch_[share].data() == nullptr) {
                scratch_[share] = AlignedArray(2 * tile_doubles_);
                std::fill_n(scratch_[share].data(), 2 * tile_doubles_, 0.0);
            }
            double* amplitudes = scratch_[share].data();
            for (std::size_t k = next++; k < tiles_.size(); k = next++) {
                if (on_rows_) {
                    add_on_rows(tiles_[k].start, tiles_[k].registers, alpha, x, y, amplitudes,
                                amplitudes + tile_doubles_);
                } else {
                    add_on_columns(tiles_[k].start, tiles_[k].registers, alpha, x, y, amplitudes,
                                   amplitudes + tile_doubles_);
                }
            }
        });
    }

private:
    // Both functions find the tile of `sums` zero, and leave it so.

    /// The tile is a run of rows, transposed.
    void add_on_columns(TileStart tile, std::size_t tile_registers, double alpha, const double* x, double* y,
                        double* amplitudes, double* sums) const {
        const SymmetryBlock& block = layout_.blocks[tile.block];
        const std::size_t tile_width = tile_registers * lanes;
        const auto rows = [&](std::size_t v) { return rows_from(block, tile.first + v * lanes); };
        for (std::size_t v = 0; v < tile_registers; ++v) {
            gather_rows(x, rows(v), block.columns, amplitudes + v * lanes, tile_width);
        }
        multiply_tile(tables_, block.column_class, tile_registers, amplitudes, sums);
        for (std::size_t v = 0; v < tile_registers; ++v) {
            scatter_rows(sums + v * lanes, tile_width, alpha, rows(v), block.columns, y);
        }
    }

    /// The tile is a run of columns.
    void add_on_rows(TileStart tile, std::size_t tile_registers, double alpha, const double* x, double* y,
                     double* amplitudes, double* sums) const {
        const SymmetryBlock& block = layout_.blocks[tile.block];
        const std::size_t tile_width = tile_registers * lanes;
        const std::size_t width = std::min<std::size_t>(tile_width, block.columns - tile.first);
        const auto row_at = [&](std::size_t row) { return block.offset + row * block.columns + tile.first; };
        for (std::size_t row = 0; row < block.rows; ++row) {
            for (std::size_t k = 0; k < width; k += lanes) {
                hn::Store(hn::LoadU(tag, x + row_at(row) + k), tag, amplitudes + row * tile_width + k);
            }
        }
        multiply_tile(tables_, tile.block, tile_registers, amplitudes, sums);
        for (std::size_t row = 0; row < block.rows; ++row) {
            for (std::size_t k = 0; k < tile_width; k += lanes) {
                double* sum = sums + row * tile_width + k;
                if (k < width) {
                    add_to(y + row_at(row) + k, hn::Set(tag, alpha), hn::Load(tag, sum), width - k);
                }
                hn::Store(hn::Zero(tag), tag, sum);
            }
        }
    }

    const BlockLayout& layout_;
    bool on_rows_;
    PairTables tables_;
    std::vector<Tile> tiles_;
    std::size_t tile_doubles_ = 0;
    std::vector<AlignedArray> scratch_;  ///< By thread: a tile of amplitudes, and then one of sums.
};

}  // namespace

std::unique_ptr<SameSpinKernel> make_pair_kernel(const SameSpin& op, const BlockLayout& layout, bool on_rows,
                                                 const CpuSettings& settings) {
    return std::make_unique<Kernel>(op, layout, on_rows, settings);
}

}  // namespace jade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jade {

HWY_EXPORT(make_pair_kernel);

std::unique_ptr<SameSpinKernel> make_same_spin_kernel(const SameSpin& op, const BlockLayout& layout,
                                                      bool on_rows, const CpuSettings& settings) {
    return HWY_DYNAMIC_DISPATCH(make_pair_kernel)(op, layout, on_rows, settings);
}

}  // namespace jade
#endif
