#include "backends/cpu/block_kernel.hpp"

#include <algorithm>

#include "backends/complex_step.hpp"
#include "backends/cpu/aligned_array.hpp"
#include "backends/cpu/block_sweep.hpp"
#include "backends/cpu/cache_lines.hpp"
#include "backends/cpu/opposite_spin_kernel.hpp"
#include "backends/cpu/same_spin_kernel.hpp"
#include "backends/cpu/transpose_sum.hpp"
#include "backends/cpu/vector_kernels.hpp"
#include "spaces/symmetry_blocks/string_matrix.hpp"

namespace jade {
namespace {

/// A StringMatrix counts as dense from this many entries for each string, on average. Applying it is then
/// bound by the cache and not by memory.
constexpr std::size_t dense_entries = 24;

/// The multiply-adds that an amplitude is taken to cost when the number of threads is chosen.
constexpr std::uint64_t work_per_amplitude = 4;

bool is_dense(const StringMatrix& matrix) {
    return matrix.values.size() >= dense_entries * (matrix.row_start.size() - 1);
}

/// Lists each thread's tiles of rows, or of columns. A thread gets consecutive tiles, so that neighbouring
/// rows are in its cache, and all threads get about the same number of amplitudes.
std::vector<std::vector<TileStart>> tiles_by_share(const BlockLayout& layout, bool of_rows,
                                                   std::uint32_t tile_size, int shares) {
    std::vector<std::vector<TileStart>> tiles(shares);
    for (std::uint32_t number = 0; number < layout.blocks.size(); ++number) {
        const SymmetryBlock& block = layout.blocks[number];
        const std::uint32_t along = of_rows ? block.rows : block.columns;
        const std::uint64_t across = of_rows ? block.columns : block.rows;
        for (std::uint32_t first = 0; across > 0 && first < along; first += tile_size) {
            const std::uint64_t amplitudes_before = block.offset + first * across;
            const std::uint64_t share = amplitudes_before * shares / layout.dimension();
            tiles[share].push_back({.block = number, .first = first});
        }
    }
    return tiles;
}

/// Applies the stored matrices and the diagonal and cross terms of a BlockProduct, with the update of y.
class SweepKernel {
public:
    SweepKernel(const BlockOperator& op, const BlockProduct& product, const CpuSettings& settings, int shares)
        : sweeper_(choose_block_sweeper()),
          schedule_{.layout = *op.layout, .product = product, .diagonal_share = op.exchange != 0 ? 0.5 : 1} {
        const BlockLayout& layout = *op.layout;
        std::size_t longest = 0;
        for (const SymmetryBlock& block : layout.blocks) {
            longest =
                std::max<std::size_t>({longest, block.columns, is_dense(product.rows) ? block.rows : 0});
        }
        // A tile two registers wide halves the reads of the matrix. For a sparse matrix that pays only while
        // the tile stays in the cache.
        const std::size_t tile_budget_bytes = settings.cache_bytes / 4;
        const bool two_fit = 2 * longest * sweeper_.lanes * sizeof(double) <= tile_budget_bytes;
        schedule_.tile_registers = two_fit || is_dense(product.columns) || is_dense(product.rows) ? 2 : 1;
        const unsigned tile_size = schedule_.tile_registers * sweeper_.lanes;

        schedule_.prefetched_bytes = settings.cache_bytes / 2;
        schedule_.columns = GroupedMatrix(product.columns, layout.columns, sweeper_.lanes, tile_size);
        row_tiles_ = tiles_by_share(layout, /*of_rows=*/true, tile_size, shares);
        if (is_dense(product.rows)) {
            schedule_.rows.emplace(product.rows, layout.rows, sweeper_.lanes, tile_size);
            column_tiles_ = tiles_by_share(layout, /*of_rows=*/false, tile_size, shares);
        }
        for (const CrossTerm& term : product.cross) {
            schedule_.cross.push_back(split_cross_columns(term, layout.columns));
        }
        // A thread holds a tile of x and a tile of results, each padded to whole registers. add_to() may
        // reach one register past the results.
        const std::size_t tile_doubles = (longest + sweeper_.lanes) * tile_size;
        for (int share = 0; share < shares; ++share) {
            scratch_.emplace_back(2 * tile_doubles + tile_size);
        }
    }

    /// Whether y is final after the first pass, so that the dot products taken there hold.
    [[nodiscard]] bool is_one_pass() const { return !schedule_.rows; }

    void apply(const Step& step, const double* x, double* y, std::span<PartialSums> sums) {
        const auto shares = static_cast<int>(scratch_.size());
        run_shares(shares, [&](int share) {
            for (const TileStart tile : row_tiles_[share]) {
                sweeper_.sweep_rows(schedule_, tile, step, x, y, scratch_[share].data(), sums[share]);
            }
        });
        if (schedule_.rows) {
            run_shares(shares, [&](int share) {
                for (const TileStart tile : column_tiles_[share]) {
                    sweeper_.sweep_columns(schedule_, tile, step.alpha, x, y, scratch_[share].data());
                }
            });
        }
    }

private:
    BlockSweeper sweeper_;
    SweepSchedule schedule_;
    std::vector<std::vector<TileStart>> row_tiles_;
    std::vector<std::vector<TileStart>> column_tiles_;
    std::vector<AlignedArray> scratch_;
};

/// Applies one BlockProduct, which is the real or the imaginary part of H, to a real vector.
class ProductKernel {
public:
    ProductKernel(const BlockOperator& op, const BlockProduct& product, const CpuSettings& settings,
                  int shares)
        : doubles_(pad_to_cache_lines(op.layout->dimension())), shares_(shares) {
        const BlockLayout& layout = *op.layout;
        if (product.row_spin || product.column_spin) {
            rest_ = product;
            for (const bool on_rows : {false, true}) {
                std::optional<SameSpin>& spin = on_rows ? rest_->row_spin : rest_->column_spin;
                if (spin && spin->suits_pair_tables) {
                    same_spin_.push_back(make_same_spin_kernel(*spin, layout, on_rows, settings));
                    spin.reset();
                }
            }
            rest_ = with_string_matrices(std::move(*rest_), layout, settings.threads);
        }
        const BlockProduct& swept = rest_ ? *rest_ : product;
        if (!swept.rows.values.empty() || !swept.columns.values.empty() || !swept.diagonal.empty() ||
            !swept.cross.empty()) {
            sweep_.emplace(op, swept, settings, shares);
        }
        if (rest_) {
            rest_->columns = {};  // The sweep has made its own copy.
        }
        if (product.opposite) {
            opposite_ = make_opposite_spin_kernel(*product.opposite, layout, op.exchange != 0, std::nullopt,
                                                  settings);
        }
    }

    /// Whether y is final after the first pass, so that the dot products taken there hold.
    [[nodiscard]] bool is_one_pass() const {
        return (!sweep_ || sweep_->is_one_pass()) && same_spin_.empty() && !opposite_;
    }

    void apply(const Step& step, const double* x, double* y, std::span<PartialSums> sums) {
        if (sweep_) {
            sweep_->apply(step, x, y, sums);
        } else {
            run_shares(shares_, [&](int share) {
                combine(step, x, y, share_of_cache_lines(doubles_, share, shares_), sums[share]);
            });
        }
        for (const auto& kernel : same_spin_) {
            kernel->add(step.alpha, x, y);
        }
        if (opposite_) {
            opposite_->add(/*window=*/0, step.alpha, x, y);
        }
    }

private:
    std::uint64_t doubles_;
    int shares_;
    std::optional<BlockProduct> rest_;  ///< What same_spin_ leaves of a molecule's product.
    std::optional<SweepKernel> sweep_;
    std::vector<std::unique_ptr<SameSpinKernel>> same_spin_;
    std::unique_ptr<OppositeSpinKernel> opposite_;
};

class BlockKernel final : public StepKernel {
public:
    BlockKernel(const BlockOperator& op, const CpuSettings& settings)
        : op_(op),
          // Kernels read up to one SIMD register past a row's end, so a spare cache line follows.
          plane_(pad_to_cache_lines(op.layout->dimension() + cache_line_doubles)),
          shares_(shares_for(work_per_amplitude * op.layout->dimension(), settings.grain, settings.threads)) {
        parts_.push_back(std::make_unique<ProductKernel>(op, op.real, settings, shares_));
        if (op.imaginary) {
            parts_.push_back(std::make_unique<ProductKernel>(op, *op.imaginary, settings, shares_));
        }
    }

    [[nodiscard]] VectorLayout layout() const override {
        return {.rows = op_.layout->dimension(),
                .padded_doubles = plane_ * parts_.size(),
                .imaginary_plane = op_.imaginary ? plane_ : 0};
    }

    void apply(const Step& step, const double* x, double* y, std::span<PartialSums> sums) override {
        for_each_real_product(op_, step, [&](int part, const Step& real_step, int from, int to) {
            parts_[part]->apply(real_step, x + from * plane_, y + to * plane_, sums);
        });
        if (op_.exchange != 0) {
            add_transposes(1, x, y, sums);
        } else if (op_.imaginary || !parts_[0]->is_one_pass()) {
            // y changed after the sweep took its dot products, so they are taken again.
            run_shares(shares_, [&](int share) {
                const Range doubles = share_of_cache_lines(plane_ * parts_.size(), share, shares_);
                sums[share] = {};
                combine({.gamma = 1}, x, y, doubles, sums[share]);
            });
        }
    }

    void constrain(double* x, std::span<PartialSums> sums) override {
        if (op_.exchange != 0) {
            add_transposes(0.5, x, x, sums);
        }
    }

private:
    void add_transposes(double scale, const double* x, double* y, std::span<PartialSums> sums) const {
        std::fill(sums.begin(), sums.end(), PartialSums());
        run_shares(shares_, [&](int share) {
            for (std::size_t part = 0; part < parts_.size(); ++part) {
                add_transpose(*op_.layout, op_.exchange, scale, x + part * plane_, y + part * plane_, share,
                              shares_, sums[share]);
            }
        });
    }

    const BlockOperator& op_;
    std::uint64_t plane_;  ///< The doubles that a vector's real parts take, with padding.
    int shares_;
    std::vector<std::unique_ptr<ProductKernel>> parts_;
};

}  // namespace

std::unique_ptr<StepKernel> make_block_kernel(const BlockOperator& op, const CpuSettings& settings) {
    return std::make_unique<BlockKernel>(op, settings);
}

}  // namespace jade
