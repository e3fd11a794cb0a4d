#include "backends/cuda_backend.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <future>

#include "cuda/cuda_shard_device.hpp"
#include "cuda/device_matrix.hpp"
#include "cuda/device_operator.hpp"
#include "cuda/gpu_route.hpp"
#include "cuda/runtime.hpp"
#include "cuda/self_check.hpp"
#include "cuda/vector_kernels.hpp"
#include "support/memory.hpp"

namespace jade {
namespace {

using namespace gpu;

/// Kept free for tables, cuSPARSE's workspace and kernels' code, which CUDA loads on first use.
constexpr double reserved_bytes = 128 << 20;

/// An operator whose kernels are checked against the reference before their first use.
class CheckedOperator final : public PreparedOperator {
public:
    CheckedOperator(SpaceOperator op, const CudaSettings& settings)
        : operator_(std::move(op)), prepared_(operator_, settings) {}

    [[nodiscard]] int width_for(std::size_t vectors) const override { return prepared_.width_for(vectors); }

    [[nodiscard]] double bytes_per_double() const override { return prepared_.bytes_per_double(); }

    [[nodiscard]] std::unique_ptr<Vectors> make_vectors(int width) const override {
        require_trusted(operator_, width, prepared_.settings());
        if (width == 1) {
            return prepared_.make_vectors(1);
        }
        require_trusted(operator_, 1, prepared_.settings());
        return make_checked_multivector(prepared_, width, operator_.is_real(), operator_.norm_bound);
    }

private:
    SpaceOperator operator_;
    DeviceOperator prepared_;
};

class CudaBackend final : public Backend {
public:
    explicit CudaBackend(const CudaSettings& settings) : settings_(settings) {}

    /// Starts the device, makes it current, and loads the kernels. The back end is of use only if that gives
    /// no obstacle.
    [[nodiscard]] std::optional<Obstacle> open() {
        if (auto obstacle = obstacle_of(cudaSetDevice(settings_.device), "selecting the device")) {
            return obstacle;
        }
        if (auto obstacle = obstacle_of(cudaGetDeviceProperties(&properties_, settings_.device),
                                        "asking about the device")) {
            return obstacle;
        }
        const cudaError_t status = probe_kernels();
        if (status == cudaErrorNoKernelImageForDevice || status == cudaErrorInvalidDeviceFunction ||
            status == cudaErrorUnsupportedPtxVersion) {
            static_cast<void>(cudaGetLastError());
            return Obstacle{
                fmt::format("this build has no code for {} ({})", description(), cudaGetErrorString(status)),
                fmt::format("Configure it with -DCMAKE_CUDA_ARCHITECTURES={}{}, if this CUDA toolkit still "
                            "supports that GPU",
                            properties_.major, properties_.minor)};
        }
        return obstacle_of(status, "loading the kernels");
    }

    [[nodiscard]] std::string name() const override { return JADE_CUDA_BACKEND_NAME; }

    [[nodiscard]] std::string description() const override {
        return fmt::format("GPU {}: {}, sm_{}{}, {}", settings_.device, properties_.name, properties_.major,
                           properties_.minor, format_bytes(static_cast<double>(properties_.totalGlobalMem)));
    }

    [[nodiscard]] bool computes_in_main_memory() const override { return false; }

    [[nodiscard]] bool can_shard() const override { return true; }
    [[nodiscard]] int chunk_bits() const override { return gpu_chunk_bits; }

    [[nodiscard]] OrObstacle<double> free_bytes() const {
        OrObstacle<double> result;
        on_device(settings_.device, [&] {
            std::size_t free = 0;
            std::size_t total = 0;
            result.obstacle = obstacle_of(cudaMemGetInfo(&free, &total), "asking for free memory");
            result.value = static_cast<double>(free);
        });
        return result;
    }

    [[nodiscard]] std::optional<Obstacle> room_obstacle(double bytes, const std::string& job,
                                                        int sharers) const override {
        const auto [free, obstacle] = free_bytes();
        const double needed = (bytes + reserved_bytes) * sharers;
        if (obstacle || needed <= free) {
            return obstacle;
        }
        return Obstacle{
            fmt::format("{} needs {} of memory, but {} is free on GPU {}",
                        sharers == 1 ? job : fmt::format("{} with {} ranks on one GPU,", job, sharers),
                        format_bytes(needed), format_bytes(free), settings_.device),
            "Use a larger GPU or --backend cpu"};
    }

    [[nodiscard]] std::optional<Obstacle> run_obstacle(const Space& space) const override {
        if (auto obstacle = memory_obstacle(space.table_bytes, "building the tables")) {
            return obstacle;
        }
        double matrix_bytes = 0;
        if (space.stored_entries > 0) {
            if (auto obstacle = describe_cusparse().obstacle) {
                return obstacle;
            }
            const bool is_wide = needs_wide_indices(static_cast<std::uint64_t>(space.dimension));
            const double index_bytes = is_wide ? sizeof(std::int64_t) : sizeof(std::int32_t);
            const double value_bytes = space.is_real ? sizeof(double) : sizeof(Complex);
            matrix_bytes = space.stored_entries * (index_bytes + value_bytes) + space.dimension * index_bytes;
        }
        return room_obstacle(vector_bytes(space) + matrix_bytes + space.table_bytes,
                             "a run on the " + space.name, 1);
    }

    [[nodiscard]] std::unique_ptr<PreparedOperator> prepare(const SpaceOperator& op) const override {
        return std::make_unique<CheckedOperator>(op, settings_);
    }

    [[nodiscard]] std::unique_ptr<ShardDevice> shard_device(
        const SpaceOperator& op, std::shared_ptr<Communicator> comm) const override {
        select_device(settings_.device);
        require_trusted(op, 1, settings_);
        return make_cuda_shard_device(settings_, std::move(comm));
    }

    [[nodiscard]] int memory_sharers(Communicator& comm) const override {
        return ranks_on_gpu(settings_.device, comm);
    }

    [[nodiscard]] double route_bytes(const Communicator& comm) const override {
        return GpuRoute::bytes_to_come(comm);
    }

    [[nodiscard]] std::string route(Communicator& comm) const override {
        if (comm.size() == 1) {
            return {};
        }
        select_device(settings_.device);
        return GpuRoute::of(comm).description();
    }

private:
    CudaSettings settings_;
    cudaDeviceProp properties_{};
};

}  // namespace

std::optional<std::string> cuda_toolkit_version() {
    return fmt::format("{}.{}", CUDART_VERSION / 1000, CUDART_VERSION % 1000 / 10);
}

OrObstacle<int> count_cuda_devices() {
    int count = 0;
    const cudaError_t status = cudaGetDeviceCount(&count);
    if (status == cudaErrorInsufficientDriver || status == cudaErrorStubLibrary) {
        return {.obstacle =
                    Obstacle{fmt::format("no NVIDIA driver for CUDA {} was found", CUDART_VERSION / 1000),
                             "Install or update it, or use --backend cpu"}};
    }
    if (status == cudaErrorNoDevice || (status == cudaSuccess && count == 0)) {
        return {.obstacle =
                    Obstacle{"no GPU is visible", "Check CUDA_VISIBLE_DEVICES, or use --backend cpu"}};
    }
    return {status == cudaSuccess ? count : 0, obstacle_of(status, "looking for GPUs")};
}

OrObstacle<std::unique_ptr<Backend>> open_cuda_backend(const CudaSettings& settings) {
    const auto [count, no_devices] = count_cuda_devices();
    if (no_devices) {
        return {.obstacle = no_devices};
    }
    if (settings.device < 0 || settings.device >= count) {
        return {.obstacle =
                    Obstacle{fmt::format("there is no GPU {}", settings.device),
                             fmt::format("Give --device from 0 to {}; `jade info` lists them", count - 1)}};
    }
    auto backend = std::make_unique<CudaBackend>(settings);
    // In a thread of its own, so that a device which is then rejected has not become the caller's current
    // one.
    if (auto obstacle = std::async(std::launch::async, [&] { return backend->open(); }).get()) {
        return {.obstacle = std::move(obstacle)};
    }
    return {std::move(backend)};
}

std::optional<double> free_gpu_bytes(const Backend& backend) {
    const auto* gpu = dynamic_cast<const CudaBackend*>(&backend);
    return gpu != nullptr ? std::optional(std::max(gpu->free_bytes().value - reserved_bytes, 0.0))
                          : std::nullopt;
}

}  // namespace jade
