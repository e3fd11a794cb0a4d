#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "backends/backend.hpp"
#include "jade/compute.hpp"
#include "support/ranks/communicator.hpp"

namespace jade {

struct ChosenBackend {
    std::shared_ptr<const Backend> backend;
    std::shared_ptr<const Backend> own = backend;  ///< This rank's part of `backend`.
    std::string reason;  ///< Why an automatic choice fell as it did; empty otherwise.
    /// Set if the options ask for a GPU that cannot be had. `backend` is then the CPU, which serves to size
    /// the job but must not run it.
    std::optional<Obstacle> obstacle;
    /// What the ranks' GPUs had free together, if the job runs on them and was sized for them.
    std::optional<double> gpu_bytes;
    bool is_sharded = false;
};

/// The sizes of a job if it must keep within so many bytes, on all ranks together. A GPU has another amount
/// free than main memory, and so may run the job in another space.
using JobWithin = std::function<Space(double bytes)>;

/// The threads of a rank on the CPU. A launcher that binds no cores leaves every rank with all of them, so by
/// default the ranks share them out.
[[nodiscard]] int threads_for_rank(int requested, const Communicator& comm);

/// The back end that the options ask for, for a job of `samples` independent vectors. Collective.
[[nodiscard]] ChosenBackend choose_backend(const RunOptions& options, const Space& space,
                                           std::size_t samples = 1,
                                           const std::shared_ptr<Communicator>& comm = self_communicator(),
                                           const JobWithin& within = {});

/// Joins each rank's `own` back end into one, if there are several ranks. Collective.
[[nodiscard]] ChosenBackend distribute_backend(const std::shared_ptr<const Backend>& own, const Space& space,
                                               std::size_t samples, const std::shared_ptr<Communicator>& comm,
                                               const JobWithin& within = {});

}  // namespace jade
