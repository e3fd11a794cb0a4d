#include "cuda/cuda_shard_device.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <tuple>
#include <utility>

#include "cuda/block_step.hpp"
#include "cuda/device_operator.hpp"
#include "cuda/gpu_route.hpp"
#include "cuda/matrix_step.hpp"
#include "cuda/opposite_spin_tables.hpp"
#include "cuda/pauli_step.hpp"
#include "cuda/row_moves_kernel.hpp"
#include "cuda/sum_queue.hpp"
#include "cuda/vector_kernels.hpp"
#include "jade/error.hpp"

namespace jade::gpu {
namespace {

class CudaShardDevice final : public ShardDevice {
public:
    CudaShardDevice(const CudaSettings& settings, std::shared_ptr<Communicator> comm)
        : settings_(settings),
          comm_(std::move(comm)),
          queue_(make_queue(settings)),
          sums_(*queue_, 1),
          store_(queue_->stream),
          route_(GpuRoute::of(*comm_)) {}

    [[nodiscard]] Sizes sizes() const override {
        return {
            .least_bits = tile_bits, .chunk_bits = gpu_chunk_bits, .host_threads = settings_.host_threads};
    }

    std::shared_ptr<double> allocate(std::uint64_t count) override {
        const auto array = std::make_shared<DeviceArray<double>>(count, "a shard of a vector");
        return {array, array->data()};
    }

    void zero(double* data, std::uint64_t count) override {
        select_device(settings_.device);
        queue_->stream.zero(data, count * sizeof(double));
    }
    void upload(double* to, std::span<const double> from) override {
        queue_->stream.upload(to, from.data(), from.size_bytes());
    }
    void download(std::span<double> to, const double* from) override {
        queue_->stream.download(to.data(), from, to.size_bytes());
    }

    ShardKernelPtr flips(const FlipGroups& op) override {
        return as_shard_kernel(nullptr, std::make_shared<PauliStep>(op, *queue_, settings_.pass_cost));
    }

    ShardPasses flip_passes(const FlipGroups& op) override {
        const auto step = std::make_shared<PauliStep>(op, *queue_, settings_.pass_cost);
        return {.is_tiled = step->tiled_passes(), .run = [this, step](const Sweep& sweep) {
                    collect(step->enqueue_sweep(sweep, sums_.partial_sums()), sweep.ends_step);
                }};
    }

    ShardKernelPtr matrix(std::shared_ptr<const SparseMatrix> op) override {
        auto stored = std::make_shared<const DeviceMatrix>(*op, queue_->stream, settings_);
        const ShardKernelPtr kernel =
            as_shard_kernel(nullptr, make_matrix_step(std::move(stored), 1, *queue_));
        // cuSPARSE sets itself up at its first product, where it may wait for the GPU and hear no alarm.
        return kernel_from([this, kernel, is_first = true](const Step& step, const double* in, double* out,
                                                           bool keep_sums) mutable {
            if (std::exchange(is_first, false)) {
                queue_->stream.wait();
            }
            (*kernel)(step, in, out, keep_sums);
        });
    }

    ShardKernelPtr blocks(std::shared_ptr<const BlockOperator> op) override {
        return as_shard_kernel(op, make_block_step(*op, *queue_));
    }

    ShardKernelPtr moves(RowMoves op) override {
        RowMoveTables tables{.rows = store_.upload(op.rows),
                             .terms = store_.upload(op.terms),
                             .row_count = op.rows.size(),
                             .stride = op.stride};
        for (const RowMoves::Row& row : op.rows) {
            tables.longest_row = std::max(tables.longest_row, row.length);
        }
        if (op.maps) {
            if (!maps_.contains(op.maps)) {
                maps_[op.maps] = {store_.upload(op.maps->sources), store_.upload(op.maps->factors)};
            }
            std::tie(tables.map_sources, tables.map_factors) = maps_[op.maps];
        }
        return kernel_from(
            [this, tables](const Step& step, const double* in, double* out, bool /*keep_sums*/) {
                enqueue_row_moves(*queue_, tables, step, in, out);
            });
    }

    std::vector<ShardKernelPtr> windows(const BlockOperator& op, const OppositeSpin& spins,
                                        std::span<const Window> windows) override {
        const auto plan = std::make_shared<const OppositeSpinPlan>(
            upload_opposite_spin(spins, *op.layout, op.exchange != 0, windows, store_));
        std::vector<ShardKernelPtr> kernels;
        kernels.reserve(windows.size());
        for (std::size_t window = 0; window < windows.size(); ++window) {
            kernels.push_back(kernel_from(
                [this, plan, window](const Step& step, const double* in, double* out, bool /*keep_sums*/) {
                    plan->enqueue(*queue_, window, step.alpha, {.x = in, .y = out});
                }));
        }
        return kernels;
    }

    void combine(const Step& step, const double* x, double* y, std::uint64_t count, bool keep_sums) override {
        const StepOperands operands{.x = x, .y = y, .partial_sums = sums_.partial_sums()};
        collect(enqueue_combine(*queue_, {.padded_doubles = count}, step.beta, step.gamma, operands),
                keep_sums);
    }

    std::vector<StepSums> take_sums() override {
        std::vector<StepSums> sums = sums_.take();
        if (sums.empty()) {
            queue_->stream.wait();
        }
        return sums;
    }

    void connect(const std::set<int>& targets, const std::set<int>& sources) override {
        route_.connect(targets, sources);
    }

    void exchange(std::span<const Transfer> sends, std::span<const Transfer> receives,
                  const std::shared_ptr<void>& /*memory*/, const std::function<void()>& work) override {
        route_.run(sends, receives, queue_->stream, work);
    }

    void abandon() noexcept override {
        if (queue_->stream.is_watched()) {
            comm_->abandon();
        }
        queue_->stream.wait_quietly();
    }

    /// Each rank passes four numbers to the next, which adds them to its own through one strided term and one
    /// mapped term of a RowMoves.
    void check_itself() {
        const int size = comm_->size();
        const int before = (comm_->rank() + size - 1) % size;
        const auto numbers_of = [](int rank) {
            return std::array{rank + 1.0, rank + 20.0, rank + 300.0, rank + 4000.0};
        };
        const std::shared_ptr<double> memory = allocate(8);
        upload(memory.get(), numbers_of(comm_->rank()));
        const ColumnMaps maps{.sources = {3, 0}, .factors = {1, -1}};
        RowMoves op{.stride = 2, .maps = std::make_shared<const ColumnMaps>(maps)};
        op.add_row(1, 2);
        op.add_term({.source = 1, .factor = 2});
        op.add_term({.source = 0, .factor = 4, .map = 0});
        const Transfer send{.peer = (comm_->rank() + 1) % size, .data = memory.get(), .count = 4};
        const Transfer receive{.peer = before, .data = memory.get() + 4, .count = 4};
        std::array<double, 4> found{};
        try {
            exchange({&send, 1}, {&receive, 1}, memory, [] {});
            const ShardKernelPtr kernel = moves(std::move(op));
            (*kernel)({.alpha = 0.5, .gamma = -1}, receive.data, send.data, false);
            download(found, send.data);
        } catch (...) {
            abandon();
            throw;
        }
        std::array expected = numbers_of(comm_->rank());
        const std::array in = numbers_of(before);
        expected[1] = in[1] + 2 * in[3] - expected[1];
        expected[2] = in[3] - 2 * in[0] - expected[2];
        if (found != expected) {
            throw Error(
                fmt::format("GPU {} failed its check of exchanges between ranks, whose route is {}. Use "
                            "--backend cpu, and please report this",
                            settings_.device, route_.description()));
        }
    }

private:
    /// `op` owns the tables that the step refers to.
    ShardKernelPtr as_shard_kernel(std::shared_ptr<const void> op, std::shared_ptr<DeviceStep> kernel) {
        return kernel_from([this, op = std::move(op), kernel = std::move(kernel)](
                               const Step& step, const double* in, double* out, bool keep_sums) {
            collect(kernel->enqueue(step, {.x = in, .y = out, .partial_sums = sums_.partial_sums()}),
                    keep_sums);
        });
    }

    void collect(unsigned thread_blocks, bool keep_sums) {
        if (keep_sums) {
            sums_.add(thread_blocks);
        }
    }

    CudaSettings settings_;
    std::shared_ptr<Communicator> comm_;
    std::unique_ptr<Queue> queue_;
    SumQueue sums_;
    TableStore store_;
    /// The device copies of column maps, which many RowMoves share.
    std::map<std::shared_ptr<const ColumnMaps>, std::pair<const std::uint32_t*, const double*>> maps_;
    GpuRoute& route_;  ///< Owned by `comm_`.
};

}  // namespace

std::unique_ptr<ShardDevice> make_cuda_shard_device(const CudaSettings& settings,
                                                    std::shared_ptr<Communicator> comm) {
    auto device = std::make_unique<CudaShardDevice>(settings, std::move(comm));
    device->check_itself();
    return device;
}

}  // namespace jade::gpu
