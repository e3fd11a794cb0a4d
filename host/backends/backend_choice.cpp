#include "backends/backend_choice.hpp"

#include <algorithm>
#include <cstdlib>
#include <thread>
#include <utility>

#include "backends/cpu/cpu_backend.hpp"
#include "backends/cuda_backend.hpp"
#include "backends/distributed/distributed_backend.hpp"
#include "backends/reference/reference_backend.hpp"
#include "jade/error.hpp"
#include "support/control_groups.hpp"
#include "support/threads.hpp"

namespace jade {
namespace {

/// Below this many multiply-adds a step, a usual run is over on the CPU in about the time a GPU takes to
/// start.
constexpr double least_work_for_gpu = 1e8;

/// A job, as the choice of a GPU sees it.
struct GpuRequest {
    const RunOptions& options;
    const Space& space;
    std::size_t samples;
    const std::shared_ptr<Communicator>& comm;
    const JobWithin& within;

    /// Each rank's `device`, if all of them work and, where that is asked, have room. Collective.
    [[nodiscard]] OrObstacle<ChosenBackend> on(int device, bool must_fit) const {
        OrObstacle<ChosenBackend> result;
        try_cuda_device(device, [&] {
            auto [gpu, obstacle] =
                open_cuda_backend({.device = device,
                                   .stream = options.cuda_stream,
                                   .host_threads = threads_for_rank(options.threads, *comm)});
            result.obstacle = comm->first_obstacle(obstacle);
            if (!result.obstacle) {
                result.value = distribute_backend(std::move(gpu), space, samples, comm, within);
                const std::optional<double>& bytes = result.value.gpu_bytes;
                if (must_fit) {
                    result.obstacle = result.value.backend->run_obstacle(bytes ? within(*bytes) : space);
                }
            }
            return !result.obstacle;
        });
        return result;
    }
};

/// The first GPU that works and has room. If none does, the first one's obstacle is given.
OrObstacle<ChosenBackend> first_fitting_gpu(const GpuRequest& request) {
    auto [count, first_obstacle] = count_cuda_devices();
    for (int device = 0; device < count; ++device) {
        OrObstacle<ChosenBackend> gpu = request.on(device, true);
        if (!gpu.obstacle) {
            return gpu;
        }
        if (device == 0) {
            first_obstacle = gpu.obstacle;
        }
    }
    return {.obstacle = first_obstacle};
}

OrObstacle<ChosenBackend> choose_gpus(const GpuRequest& request) {
    const std::optional<int>& device = request.options.device;
    if (request.comm->size() == 1) {
        return device ? request.on(*device, false) : first_fitting_gpu(request);
    }
    // The ranks of a node take its GPUs in turn.
    const int in_turn = request.comm->place.rank_on_node % std::max(count_cuda_devices().value, 1);
    return request.on(device.value_or(in_turn), true);
}

}  // namespace

int threads_for_rank(int requested, const Communicator& comm) {
    const int offered = resolve_threads(requested);
    if (comm.size() == 1 || requested != 0 || std::getenv("OMP_NUM_THREADS") != nullptr) {
        return offered;
    }
    const double cores = control_group_cpu_quota().value_or(std::thread::hardware_concurrency());
    return std::clamp(static_cast<int>(cores) / comm.place.size_on_node, 1, offered);
}

ChosenBackend choose_backend(const RunOptions& options, const Space& space, std::size_t samples,
                             const std::shared_ptr<Communicator>& comm, const JobWithin& within) {
    const int threads = threads_for_rank(options.threads, *comm);
    const auto on_cpu = [&](std::string reason, std::optional<Obstacle> obstacle = {}) {
        ChosenBackend chosen = distribute_backend(make_cpu_backend(CpuSettings::for_this_machine(threads)),
                                                  space, samples, comm);
        chosen.reason = std::move(reason);
        chosen.obstacle = std::move(obstacle);
        return chosen;
    };
    if (options.backend == BackendChoice::reference || options.backend == BackendChoice::cpu) {
        if (options.device) {
            throw UsageError("--device picks a GPU, so it goes with --backend cuda");
        }
        return options.backend == BackendChoice::cpu
                   ? on_cpu({})
                   : distribute_backend(make_reference_backend(), space, samples, comm);
    }

    const bool is_automatic = options.backend == BackendChoice::automatic && !options.device;
    if (is_automatic && space.work < least_work_for_gpu) {
        return on_cpu("the job is too small to gain from a GPU");
    }
    auto [on_gpu, obstacle] = choose_gpus({options, space, samples, comm, within});
    if (obstacle) {
        return is_automatic ? on_cpu(obstacle->cause) : on_cpu({}, obstacle);
    }
    if (is_automatic) {
        on_gpu.reason = "the job is large enough to gain from a GPU, and fits";
    }
    return on_gpu;
}

ChosenBackend distribute_backend(const std::shared_ptr<const Backend>& own, const Space& space,
                                 std::size_t samples, const std::shared_ptr<Communicator>& comm,
                                 const JobWithin& within) {
    std::optional<double> gpu_bytes = within ? free_gpu_bytes(*own) : std::nullopt;
    if (gpu_bytes && comm->size() > 1) {
        // Ranks that share a GPU split its memory. If none do, some goes to the route between the GPUs.
        const int sharers = own->memory_sharers(*comm);
        const double route_bytes = comm->allreduce_max(sharers) == 1 ? own->route_bytes(*comm) : 0;
        const double share = *gpu_bytes / sharers - route_bytes;
        gpu_bytes = comm->allreduce_min(std::max(share, 0.0)) * comm->size();
    }
    if (comm->size() == 1) {
        return {.backend = own, .gpu_bytes = gpu_bytes};
    }
    const Space job = gpu_bytes ? within(*gpu_bytes) : space;
    // Whole vectors need no exchange, but leave ranks idle unless there is a vector for each.
    const bool is_vector_parallel =
        !own->can_shard() || !job.can_be_sharded ||
        (std::cmp_greater_equal(samples, comm->size()) && fits_on_each_rank(*own, *comm, job));
    const Parallelism parallelism = is_vector_parallel ? Parallelism::vector_parallel : Parallelism::sharded;
    return {.backend = make_distributed_backend(own, comm, parallelism),
            .own = own,
            .gpu_bytes = gpu_bytes,
            .is_sharded = !is_vector_parallel};
}

}  // namespace jade
