#include "engine/dense/recurrence_choice.hpp"

#include <algorithm>

#include "engine/dense/interval_search.hpp"
#include "engine/dense/lanczos_results.hpp"
#include "engine/dense/recurrence.hpp"

namespace jade {
namespace {

/// In Chebyshev steps. A Lanczos step waits for its dot products, so it shares no pass with the next, and it
/// takes one more pass of its own. That doubles a step that is bound by memory, and is lost in one that is
/// bound by arithmetic.
double lanczos_step_cost(const Space& space) {
    constexpr double memory_bound_work = 50;  // Multiply-adds for each amplitude.
    return 1 + std::min(1.0, memory_bound_work * space.dimension / std::max(space.work, 1.0));
}

}  // namespace

// The costs are those of one state in one sector. The states are taken to lie in the same sectors, and so to
// share the search, whose steps are Lanczos steps. Ranks do not count, so that they change no result.
RecurrenceChoice choose_recurrence(const PlanSetup& setup, const Problem& problem) {
    using enum RecurrenceChoice;
    const std::optional<Workload>& workload = setup.hooks.workload;
    if (setup.options.recurrence || !workload) {
        return setup.options.recurrence.value_or(chebyshev);
    }
    if (workload->order > max_lanczos_order) {
        return chebyshev;
    }
    const Space space = problem.space.summary();
    const double vectors = problem.vectors_in_sector();
    const auto products = [&](RecurrenceChoice choice) {
        return vectors * static_cast<double>(steps_for_order(workload->order, choice));
    };
    // A stored matrix is read once for a whole multivector, which only Chebyshev can use.
    const double chebyshev_step = space.stored_entries > 0 && vectors > 1 ? 0.5 : 1;
    const double lanczos_step = lanczos_step_cost(space);
    const double search =
        setup.options.interval ? 0 : usual_search_products / static_cast<double>(workload->states);
    const bool is_lanczos_cheaper =
        products(lanczos) * lanczos_step < products(chebyshev) * chebyshev_step + search * lanczos_step;
    return is_lanczos_cheaper ? lanczos : chebyshev;
}

}  // namespace jade
