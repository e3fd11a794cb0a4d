#include "engine/dense/problem.hpp"

#include <cmath>
#include <vector>

#include "engine/dense/interval_search.hpp"
#include "engine/dense/recurrence.hpp"
#include "model/operators/hamiltonian_data.hpp"
#include "spaces/least_bytes.hpp"
#include "support/combinations.hpp"
#include "support/memory.hpp"
#include "support/overloaded.hpp"

namespace jade {
namespace {

SpacePolicy policy_for(const PlanSetup& setup) {
    const RunOptions& options = setup.options;
    if (setup.hooks.policy) {
        return *setup.hooks.policy;
    }
    if (!options.use_symmetry) {
        return SpacePolicy::whole;
    }
    // A checkpoint must suit every back end, so with one the reference runs in the same space as the others.
    const bool is_reference = options.backend == BackendChoice::reference && !setup.hooks.backend;
    return is_reference && options.checkpoint.empty() ? SpacePolicy::plain : SpacePolicy::smallest;
}

}  // namespace

SourceState StateSamples::operator[](std::size_t number) const {
    if (const auto* state = std::get_if<StateRecipe>(&request_.state)) {
        return *state;
    }
    if (const auto* determinants = std::get_if<DeterminantState>(&request_.state)) {
        return *determinants;
    }
    const auto& op = setup_->hamiltonian.data().op;
    const std::uint64_t seed = setup_->options.seed;
    const bool is_real = std::visit([](const auto& form) { return form.is_real(); }, op);
    StateRecipe random =
        request_.is_trace()
            ? RandomState{{seed, first_trace_stream + number}, RandomState::Entries::signs, is_real}
            : RandomState{{seed, state_stream}, RandomState::Entries::uniform, is_real};
    if (const auto* molecule = std::get_if<Molecule>(&op)) {
        return DeterminantState{
            molecule->orbitals, {molecule->alpha_electrons, molecule->beta_electrons}, random};
    }
    return random;
}

double StateSamples::random_entries() const {
    const HamiltonianData& data = setup_->hamiltonian.data();
    if (const auto* molecule = std::get_if<Molecule>(&data.op)) {
        return binomial(molecule->orbitals, molecule->alpha_electrons) *
               binomial(molecule->orbitals, molecule->beta_electrons);
    }
    const auto* sum = std::get_if<PauliSum>(&data.op);
    return sum != nullptr ? std::ldexp(1.0, sum->qubits) : static_cast<double>(data.matrix_rows().value());
}

double Problem::vectors_in_sector() const {
    const bool has_real_state =
        std::visit(Overloaded{[](const StateRecipe& state) { return is_real(state); },
                              [](const DeterminantState& state) { return is_real(state.amplitudes); }},
                   samples[0]);
    const double parts = space.largest().space.is_real && !has_real_state ? 2 : 1;
    return parts * static_cast<double>(samples.size());
}

Problem choose_problem(const PlanSetup& setup, StateRequest state, std::size_t order) {
    const StateSamples samples(setup, std::move(state));
    const SpaceTarget target = target_for(setup, order);
    return problem_for(setup, samples, target, spaces_for(setup, samples, target),
                       memory_of_all_ranks(setup.comm()), order);
}

SpaceTarget target_for(const PlanSetup& setup, std::size_t order) {
    const std::optional<Interval>& given = setup.options.interval;
    return {order, given ? std::optional(given->half_width()) : std::nullopt};
}

double memory_of_all_ranks(Communicator& comm) {
    return comm.allreduce_min(available_memory().bytes / comm.place.size_on_node) * comm.size();
}

SpaceWithin spaces_for(const PlanSetup& setup, const StateSamples& samples, const SpaceTarget& target) {
    return [&setup, &samples, target,
            answers = std::vector<std::pair<double, SpaceChoice>>()](double bytes) mutable {
        for (const auto& [offered, space] : answers) {
            // Less memory changes nothing while the space still fits, or if it never did.
            if (const double needed = least_bytes(space);
                bytes <= offered && (needed <= bytes || needed > offered)) {
                return space;
            }
        }
        answers.emplace_back(bytes, choose_space(setup.hamiltonian, samples[0],
                                                 {.policy = policy_for(setup),
                                                  .order = target.order,
                                                  .half_width = target.half_width,
                                                  .memory_bytes = bytes}));
        return answers.back().second;
    };
}

std::optional<SpaceChoice> find_space(const SpaceWithin& spaces,
                                      const std::function<bool(const SpaceChoice&)>& is_wanted) {
    // The search starts from more memory than any machine has, but not so much that a row's number overflows.
    for (double bytes = 0x1p60;;) {
        SpaceChoice space = spaces(bytes);
        if (is_wanted(space)) {
            return space;
        }
        if (least_bytes(space) > bytes) {
            return std::nullopt;
        }
        bytes = std::nextafter(least_bytes(space), -1.0);
    }
}

Problem problem_for(const PlanSetup& setup, const StateSamples& samples, const SpaceTarget& target,
                    const SpaceWithin& spaces, double main_bytes, std::size_t order) {
    // The choice is tuned to a run of order 100 with its search, so a longer job counts as a larger one.
    constexpr double usual_products = steps_for_order(100) + usual_search_products;
    const auto products =
        static_cast<double>(samples.size() * steps_for_order(order) + usual_search_products);
    const JobWithin within = [&](double bytes) {
        Space job = spaces(bytes).summary();
        job.work *= products / usual_products;
        return job;
    };
    const PlanHooks& hooks = setup.hooks;
    const Space job = within(main_bytes);
    const ChosenBackend chosen =
        hooks.backend ? distribute_backend(hooks.backend, job, samples.size(), hooks.comm, within)
                      : choose_backend(setup.options, job, samples.size(), hooks.comm, within);
    return {samples, target, spaces(chosen.gpu_bytes.value_or(main_bytes)), chosen};
}

}  // namespace jade
