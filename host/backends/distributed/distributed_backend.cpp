#include "backends/distributed/distributed_backend.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "backends/distributed/buffer_sizes.hpp"
#include "backends/distributed/sharded_vectors.hpp"
#include "backends/distributed/vector_parallel.hpp"
#include "jade/error.hpp"
#include "support/memory.hpp"

namespace jade {
namespace {

/// What a back end's own copy of a stored matrix may take for each entry: a column and a complex value.
constexpr double prepared_entry_bytes = 20;

class ShardedOperator final : public PreparedOperator {
public:
    ShardedOperator(SpaceOperator op, const Backend& own, std::shared_ptr<Communicator> comm)
        : operator_(std::move(op)),
          comm_(std::move(comm)),
          threads_(own.threads()),
          device_(own.shard_device(operator_, comm_)) {
        std::visit(
            [&]<typename Form>(const std::shared_ptr<const Form>& form) {
                if constexpr (requires { shard_schedule(*form, *device_, *comm_); }) {
                    schedule_ = shard_schedule(*form, *device_, *comm_);
                } else {
                    throw Error("this kind of operator cannot be sharded");
                }
            },
            operator_.form);
        connect_peers();
    }

    [[nodiscard]] std::unique_ptr<Vectors> make_vectors(int /*width*/) const override {
        return make_sharded_vectors(schedule_, *device_, *comm_, threads_);
    }

private:
    void connect_peers() {
        std::set<int> targets;
        std::set<int> sources;
        for (const std::vector<Stage>* stages : {&schedule_.joining, &schedule_.mirroring}) {
            for (const Stage& stage : *stages) {
                for (const Message& sent : stage.sends) {
                    targets.insert(sent.peer);
                }
                for (const Message& received : stage.receives) {
                    sources.insert(received.peer);
                }
            }
        }
        device_->connect(targets, sources);
    }

    SpaceOperator operator_;
    std::shared_ptr<Communicator> comm_;
    int threads_;
    std::unique_ptr<ShardDevice> device_;
    ShardSchedule schedule_;
};

std::optional<Obstacle> obstacle_on_any_rank(const Backend& own, Communicator& comm, double bytes,
                                             const std::string& job, bool is_sharded = false) {
    const int sharers = own.memory_sharers(comm);
    // If any ranks share a GPU, all exchange through main memory.
    const double route_bytes = is_sharded && comm.allreduce_max(sharers) == 1 ? own.route_bytes(comm) : 0;
    const std::string whole_job =
        route_bytes > 0 ? fmt::format("{} with up to {} for NCCL,", job, format_bytes(route_bytes)) : job;
    std::optional<Obstacle> obstacle = own.room_obstacle(bytes + route_bytes, whole_job, sharers);
    if (obstacle && route_bytes > 0 && !own.room_obstacle(bytes, job, sharers)) {
        obstacle->advice =
            "Use more GPUs, or set JADE_GPU_ROUTE=host, which is slower but needs none of that";
    }
    return comm.first_obstacle(obstacle);
}

class DistributedBackend final : public Backend {
public:
    DistributedBackend(std::shared_ptr<const Backend> own, std::shared_ptr<Communicator> comm,
                       Parallelism parallelism)
        : own_(std::move(own)),
          comm_(std::move(comm)),
          is_vector_parallel_(parallelism == Parallelism::vector_parallel) {}

    [[nodiscard]] std::string name() const override { return own_->name(); }
    [[nodiscard]] std::string description() const override {
        return fmt::format("{}; {} {} ranks", own_->description(),
                           is_vector_parallel_ ? "whole vectors on each of" : "vectors sharded over",
                           comm_->size());
    }
    [[nodiscard]] int threads() const override { return own_->threads(); }
    [[nodiscard]] int chunk_bits() const override { return own_->chunk_bits(); }
    [[nodiscard]] bool uses_complex_vectors(const Space& space) const override {
        return own_->uses_complex_vectors(space);
    }
    [[nodiscard]] bool computes_in_main_memory() const override { return own_->computes_in_main_memory(); }

    [[nodiscard]] std::optional<Obstacle> room_obstacle(double bytes, const std::string& job,
                                                        int /*sharers*/) const override {
        return obstacle_on_any_rank(*own_, *comm_, bytes / comm_->size(), job);
    }

    [[nodiscard]] std::optional<Obstacle> run_obstacle(const Space& space) const override {
        const double bytes = is_vector_parallel_
                                 ? vector_bytes(space) + space.table_bytes
                                 : bytes_per_rank(vector_bytes(space), space, comm_->size(), chunk_bits());
        const std::string job = fmt::format("a run on the {}, over {} ranks,", space.name, comm_->size());
        if (auto obstacle = obstacle_on_any_rank(*own_, *comm_, bytes, job, !is_vector_parallel_)) {
            return obstacle;
        }
        // A stored matrix may need a library too, whatever its size.
        const Space least{.name = space.name, .stored_entries = std::min(space.stored_entries, 1.0)};
        return comm_->first_obstacle(own_->run_obstacle(least));
    }

    [[nodiscard]] std::string route(Communicator& /*comm*/) const override {
        return is_vector_parallel_ ? "" : own_->route(*comm_);
    }

    [[nodiscard]] std::unique_ptr<PreparedOperator> prepare(const SpaceOperator& op) const override {
        return is_vector_parallel_ ? make_vector_parallel(own_->prepare(op), comm_)
                                   : std::make_unique<ShardedOperator>(op, *own_, comm_);
    }

private:
    std::shared_ptr<const Backend> own_;
    std::shared_ptr<Communicator> comm_;
    bool is_vector_parallel_;
};

}  // namespace

std::unique_ptr<Backend> make_distributed_backend(std::shared_ptr<const Backend> own,
                                                  std::shared_ptr<Communicator> comm,
                                                  Parallelism parallelism) {
    return std::make_unique<DistributedBackend>(std::move(own), std::move(comm), parallelism);
}

bool fits_on_each_rank(const Backend& own, Communicator& comm, const Space& space) {
    const double bytes =
        own.vector_bytes(space) + space.table_bytes + prepared_entry_bytes * space.stored_entries;
    return !obstacle_on_any_rank(own, comm, bytes, "a whole job");
}

double bytes_per_rank(double vector_bytes, const Space& space, double ranks, int chunk_bits) {
    const double vector_doubles = vector_bytes / (2 * sizeof(double));
    const double buffers = ranks == 1 ? 0 : buffer_doubles(space, vector_doubles, ranks, chunk_bits);
    return (vector_bytes + prepared_entry_bytes * space.stored_entries) / ranks + buffers * sizeof(double) +
           space.table_bytes;
}

std::optional<double> ranks_needed(double vector_bytes, const Space& space, double memory_bytes,
                                   int chunk_bits) {
    constexpr double usable_share = 0.95;
    const auto fits = [&](double ranks) {
        return bytes_per_rank(vector_bytes, space, ranks, chunk_bits) <= usable_share * memory_bytes;
    };
    // A power of two may need less than the numbers around it. Between two such powers the need only falls.
    double enough = 1;
    while (!fits(enough)) {
        if (enough > vector_bytes || std::isinf(2 * enough)) {
            return std::nullopt;
        }
        enough *= 2;
    }
    for (double too_few = enough / 2;;) {
        const double middle = std::ceil((too_few + enough) / 2);
        if (middle <= too_few || middle >= enough) {
            return enough;
        }
        (fits(middle) ? enough : too_few) = middle;
    }
}

}  // namespace jade
