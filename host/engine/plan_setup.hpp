#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>

#include "backends/backend.hpp"
#include "engine/moment_source.hpp"
#include "jade/compute.hpp"
#include "spaces/choose_space.hpp"
#include "support/ranks/communicator.hpp"

namespace jade {

inline constexpr std::size_t max_trace_vectors = 1'000'000;

struct PlanSetup;

/// What a plan is expected to run, when its moments serve only to bound weights.
struct Workload {
    std::size_t states = 1;
    std::size_t order = 0;  ///< Of each.
};

/// What the fronts and the tests can settle beyond the public RunOptions. Every field may be left empty.
struct PlanHooks {
    std::shared_ptr<const Backend>
        backend;  ///< This rank's back end, in place of the one that the options choose.
    std::optional<SpacePolicy> policy;
    std::shared_ptr<Communicator> comm;      ///< In place of RunOptions::communicator.
    std::function<bool()> wants_checkpoint;  ///< Asked between steps; true saves the checkpoint at once.
    /// Makes the plan's source, in place of a DenseSource. The setup outlives the source.
    std::function<std::shared_ptr<MomentSource>(const PlanSetup&)> make_source;
    /// Unless the options or a checkpoint name a recurrence, the one that is cheaper for this is taken.
    std::optional<Workload> workload;
    /// Is told what a call for moments or for the interval will take, before anything large is built.
    std::function<void(const JobCounts&)> announce;
};

/// What stays the same for every state of a plan.
struct PlanSetup {
    /// Throws a UsageError for an option that no job can have. With a communicator it is collective.
    PlanSetup(Hamiltonian own_hamiltonian, RunOptions own_options, PlanHooks own_hooks = {});

    [[nodiscard]] Communicator& comm() const { return *hooks.comm; }

    [[nodiscard]] bool uses_dense_vectors() const { return !hooks.make_source; }

    /// Reports progress to the caller, and returns whether any rank was told to stop. Collective.
    [[nodiscard]] bool is_cancelled(const Progress& progress) const;

    Hamiltonian hamiltonian;
    RunOptions options;
    PlanHooks hooks;  ///< Its communicator is never null.
};

/// Throws a UsageError for an order above the limit.
void check_order(std::size_t order);

}  // namespace jade
