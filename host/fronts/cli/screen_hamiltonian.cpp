#include "fronts/cli/screen_hamiltonian.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "engine/many_states.hpp"
#include "fronts/cli/job.hpp"
#include "fronts/cli/run_monitor.hpp"

namespace jade::cli {
namespace {

const char* what_may_settle(const StateRequest& state, const Arguments& arguments) {
    if (state.is_trace()) {
        return "more --vectors may settle it";
    }
    return arguments.order_given ? "without -n the order rises until it is settled"
                                 : "that is the limit, which --max-order raises";
}

}  // namespace

std::vector<ScreenedState> screen_hamiltonian(const Arguments& arguments,
                                              const std::vector<std::string>& spellings,
                                              const Question& question, std::size_t limit) {
    const Hamiltonian hamiltonian = read_hamiltonian(arguments);
    // All the states are read first, so that a mistake in the last does not cost the runs before it.
    std::vector<StateRequest> states;
    for (const std::string& spelling : spellings.empty() ? std::vector<std::string>(1) : spellings) {
        states.push_back(read_state(spelling, hamiltonian, arguments));
        show_reading(states.back(), hamiltonian, arguments.quiet);
    }

    RunMonitor monitor(arguments);
    std::vector<std::optional<ScreenedState>> screened_here(states.size());
    const auto screen_one = [&](std::size_t k, PlanImpl& plan) {
        // A plan on one rank of several takes only its share of the states.
        monitor.set_later_states((states.size() - 1 - k) * plan.ranks() / arguments.comm->size());
        const auto extend = [&](std::size_t order) { return plan.moments(order, Keep::vectors); };
        screened_here[k] = arguments.order_given
                               ? screen(states[k].spelling, plan.moments(limit), question)
                               : screen_until_settled(states[k].spelling, extend, question, limit);
        return screened_here[k]->moments;
    };
    // An inexact symmetry is judged at a usual order, and dropped later if a higher one needs that. A
    // checkpoint could not follow such a move, so with one it is judged at the limit.
    const std::size_t planned_order = arguments.run.checkpoint.empty() ? arguments.order : limit;
    PlanHooks hooks = monitor.hooks();
    // A rising order is expected to stop near the usual one.
    hooks.workload = Workload{.states = states.size(), .order = std::min(arguments.order, limit)};
    std::vector<Moments> moments =
        run_states({hamiltonian, monitor.options(), hooks}, states, planned_order, screen_one);

    std::vector<ScreenedState> screened;
    for (std::size_t k = 0; k < states.size(); ++k) {
        const std::string& name = states[k].spelling;
        monitor.show_notes(moments[k].notes);
        screened.push_back(screened_here[k] ? std::move(*screened_here[k])
                                            : screen(name, std::move(moments[k]), question));
        if (question.verdict(screened.back().bounds) == Verdict::undecided) {
            monitor.show_notes({fmt::format("{} is undecided at order {}; {}", name, limit,
                                            what_may_settle(states[k], arguments))});
        }
    }
    return screened;
}

}  // namespace jade::cli
