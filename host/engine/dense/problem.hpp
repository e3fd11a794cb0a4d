#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>

#include "backends/backend_choice.hpp"
#include "engine/plan_setup.hpp"
#include "model/states/state_request.hpp"
#include "spaces/choose_space.hpp"

namespace jade {

// The streams of the run's seed. Vector r of a trace takes first_trace_stream + r.
inline constexpr std::uint64_t search_stream = 0;
inline constexpr std::uint64_t state_stream = 1;
inline constexpr std::uint64_t first_trace_stream = 2;

/// The states that a run averages over: the one that was given, or the random vectors of a trace.
class StateSamples {
public:
    /// `setup` must outlive this.
    StateSamples(const PlanSetup& setup, StateRequest request)
        : setup_(&setup), request_(std::move(request)) {}

    [[nodiscard]] const StateRequest& request() const { return request_; }
    [[nodiscard]] std::size_t size() const { return request_.is_trace() ? setup_->options.vectors : 1; }
    [[nodiscard]] SourceState operator[](std::size_t number) const;

    /// The entries of a random vector: one for each basis state, or for a molecule each determinant.
    [[nodiscard]] double random_entries() const;

private:
    const PlanSetup* setup_;
    StateRequest request_;
};

/// The run that a space is chosen for. A higher order or a narrower interval allows less of an inexact
/// symmetry.
struct SpaceTarget {
    std::size_t order = 0;
    std::optional<double> half_width;  ///< Estimated from H if it is not yet known.
};

/// A state, with the space and the back end that it will run in. It holds nothing large, and never changes.
struct Problem {
    StateSamples samples;
    SpaceTarget target;
    SpaceChoice space;
    ChosenBackend chosen;

    [[nodiscard]] const Backend& backend() const { return *chosen.backend; }

    /// One for each sample, or two if a complex state meets a real H.
    [[nodiscard]] double vectors_in_sector() const;

    /// Nothing if the problem can run here. Collective.
    [[nodiscard]] std::optional<Obstacle> obstacle() const {
        return chosen.obstacle ? chosen.obstacle : backend().run_obstacle(space.summary());
    }
};

/// Chooses the back end, and the space that suits its memory. Collective.
[[nodiscard]] Problem choose_problem(const PlanSetup& setup, StateRequest state, std::size_t order);

// The parts of choose_problem(), for a plan that keeps its back end when the next state's space is the same.

/// The order, and the width of the given interval if there is one.
[[nodiscard]] SpaceTarget target_for(const PlanSetup& setup, std::size_t order);
/// What all the ranks together have free. Collective.
[[nodiscard]] double memory_of_all_ranks(Communicator& comm);

/// The best space for a state within so many bytes, on all ranks together.
using SpaceWithin = std::function<SpaceChoice(double bytes)>;

/// The result searches only when its earlier answers do not settle the matter. `samples` must outlive it.
[[nodiscard]] SpaceWithin spaces_for(const PlanSetup& setup, const StateSamples& samples,
                                     const SpaceTarget& target);
/// The first space that `is_wanted`, of those that ever less memory would give.
[[nodiscard]] std::optional<SpaceChoice> find_space(const SpaceWithin& spaces,
                                                    const std::function<bool(const SpaceChoice&)>& is_wanted);
/// Collective.
[[nodiscard]] Problem problem_for(const PlanSetup& setup, const StateSamples& samples,
                                  const SpaceTarget& target, const SpaceWithin& spaces, double main_bytes,
                                  std::size_t order);

}  // namespace jade
