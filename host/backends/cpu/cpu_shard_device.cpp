#include "backends/cpu/cpu_shard_device.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "backends/cpu/aligned_array.hpp"
#include "backends/cpu/block_kernel.hpp"
#include "backends/cpu/cache_lines.hpp"
#include "backends/cpu/host_vectors.hpp"
#include "backends/cpu/opposite_spin_kernel.hpp"
#include "backends/cpu/pauli_kernel.hpp"
#include "backends/cpu/pauli_sweep.hpp"
#include "backends/cpu/row_kernel.hpp"
#include "backends/cpu/row_moves_kernel.hpp"
#include "backends/cpu/sliced_ell_kernel.hpp"
#include "backends/cpu/vector_kernels.hpp"
#include "support/memory.hpp"

namespace jade {
namespace {

class CpuShardDevice final : public ShardDevice {
public:
    CpuShardDevice(const CpuSettings& settings, std::shared_ptr<Communicator> comm)
        : settings_(settings), comm_(std::move(comm)), partial_sums_(settings.threads) {}

    [[nodiscard]] Sizes sizes() const override {
        return {choose_pauli_sweeper().register_tile.bits(), cpu_chunk_bits(settings_),
                /*likes_swizzling=*/true, settings_.threads};
    }

    std::shared_ptr<double> allocate(std::uint64_t count) override {
        require_memory(static_cast<double>(count * sizeof(double)), "a shard of a vector");
        const auto array = std::make_shared<AlignedArray>(count);
        return {array, array->data()};
    }

    void zero(double* data, std::uint64_t count) override {
        const int shares = shares_for(count, settings_.grain, settings_.threads);
        run_shares(shares, [&](int share) {
            const Range own = share_of(count, share, shares);
            std::fill(data + own.begin, data + own.end, 0.0);
        });
    }

    void upload(double* to, std::span<const double> from) override { std::ranges::copy(from, to); }
    void download(std::span<double> to, const double* from) override {
        std::copy_n(from, to.size(), to.begin());
    }

    ShardKernelPtr flips(const FlipGroups& op) override {
        return stepping(nullptr, make_flip_kernel(op, settings_));
    }

    ShardPasses flip_passes(const FlipGroups& op) override {
        const std::shared_ptr kernel = make_flip_kernel(op, settings_);
        return {.is_tiled = kernel->tiled_passes(), .run = [this, kernel](const Sweep& sweep) {
                    kernel->sweep(sweep, partial_sums_);
                    collect(sweep.ends_step);
                }};
    }

    ShardKernelPtr matrix(std::shared_ptr<const SparseMatrix> op) override {
        return stepping(op, suits_sliced_ell(*op) ? make_sliced_ell_kernel(*op, settings_)
                                                  : make_row_kernel(*op, 1, settings_));
    }

    ShardKernelPtr blocks(std::shared_ptr<const BlockOperator> op) override {
        return stepping(op, make_block_kernel(*op, settings_));
    }

    ShardKernelPtr moves(RowMoves op) override {
        return kernel_from(
            [this, op = std::move(op)](const Step& step, const double* in, double* out, bool /*keep_sums*/) {
                apply_row_moves(op, step, in, out, settings_);
            });
    }

    std::vector<ShardKernelPtr> windows(const BlockOperator& op, const OppositeSpin& spins,
                                        std::span<const Window> windows) override {
        const std::shared_ptr kernel =
            make_opposite_spin_kernel(spins, *op.layout, op.exchange != 0, windows, settings_);
        std::vector<ShardKernelPtr> kernels;
        kernels.reserve(windows.size());
        for (std::size_t window = 0; window < windows.size(); ++window) {
            kernels.push_back(kernel_from(
                [kernel, window](const Step& step, const double* in, double* out, bool /*keep_sums*/) {
                    kernel->add(window, step.alpha, in, out);
                }));
        }
        return kernels;
    }

    void combine(const Step& step, const double* x, double* y, std::uint64_t count, bool keep_sums) override {
        const int shares = shares_for(count, settings_.grain, settings_.threads);
        run_shares(shares, [&](int share) {
            jade::combine(step, x, y, share_of_cache_lines(count, share, shares), partial_sums_[share]);
        });
        collect(keep_sums);
    }

    std::vector<StepSums> take_sums() override { return std::exchange(sums_, {}); }

    void exchange(std::span<const Transfer> sends, std::span<const Transfer> receives,
                  const std::shared_ptr<void>& memory, const std::function<void()>& work) override {
        comm_->start(sends, receives, memory);
        work();
        comm_->finish();
    }

private:
    /// Wraps a StepKernel as a ShardKernel, and keeps alive `op`, which owns the tables that the kernel
    /// reads.
    ShardKernelPtr stepping(std::shared_ptr<const void> op, std::shared_ptr<StepKernel> kernel) {
        return kernel_from([this, op = std::move(op), kernel = std::move(kernel)](
                               const Step& step, const double* in, double* out, bool keep_sums) {
            kernel->apply(step, in, out, partial_sums_);
            collect(keep_sums);
        });
    }

    void collect(bool keep_sums) {
        if (keep_sums) {
            sums_.push_back(total_of(partial_sums_, /*vector=*/0, /*width=*/1));
        }
        std::ranges::fill(partial_sums_, PartialSums());
    }

    CpuSettings settings_;
    std::shared_ptr<Communicator> comm_;
    std::vector<PartialSums> partial_sums_;
    std::vector<StepSums> sums_;
};

}  // namespace

int cpu_chunk_bits(const CpuSettings& settings) {
    const std::uint64_t cached_doubles = settings.cache_bytes / sizeof(double) * settings.threads;
    return 63 - std::countl_zero(cached_doubles);
}

std::unique_ptr<ShardDevice> make_cpu_shard_device(const CpuSettings& settings,
                                                   std::shared_ptr<Communicator> comm) {
    return std::make_unique<CpuShardDevice>(settings, std::move(comm));
}

}  // namespace jade
