#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/moment_source.hpp"
#include "engine/plan_setup.hpp"
#include "model/operators/hamiltonian_data.hpp"

namespace jade {

/// The inside of jade::Plan, which the command and the Python module use too. It checks each call, makes sure
/// that all ranks make the same one, and passes it to a MomentSource. With several ranks every call is
/// collective.
class PlanImpl {
public:
    /// A state that is still to be read. It can be read again, to see whether the caller's array has changed.
    struct StateReader {
        std::string spelling;  ///< A state that has no spelling gives its kind, such as "array".
        std::function<StateRequest(const HamiltonianData&, const std::shared_ptr<Communicator>&)> read;
    };

    explicit PlanImpl(Hamiltonian hamiltonian, RunOptions options = {}, PlanHooks hooks = {});

    // Plan::run() and Plan::extend(). Their moments carry the notes on H and on the state too.

    [[nodiscard]] StateReader reader_for(const State& state) const;
    [[nodiscard]] Moments run(StateReader reader, std::size_t order, Keep keep);
    [[nodiscard]] Moments extend(std::size_t order);

    // The stages of run(), for a caller that reads the state itself and shows the outline before it computes.
    // MomentSource describes each.

    /// `number` counts the states of a job from 0. With a checkpoint FILE, the second state's is FILE.2, and
    /// so on.
    void set_state(StateRequest state, std::size_t order, std::size_t number = 0);
    [[nodiscard]] RunOutline outline();
    [[nodiscard]] Interval find_interval();
    [[nodiscard]] Moments moments(std::size_t order, Keep keep = Keep::tables);

    [[nodiscard]] int ranks() const { return setup_.comm().size(); }

private:
    /// Runs one call of the interface: on every rank together, and on no two threads at once.
    void guarded(const std::function<void()>& call);
    void require_same(const char* what, const std::string& own) const;
    void require_same_job() const;
    void require_state() const;
    void turn_to(StateRequest state, std::size_t order, const std::filesystem::path& checkpoint);
    [[nodiscard]] Moments compute(std::size_t order, Keep keep);
    [[nodiscard]] Moments with_input_notes(Moments moments) const;

    PlanSetup setup_;
    std::shared_ptr<MomentSource> source_;
    std::optional<StateRequest> state_;  ///< Empty until the source has accepted a state.
    StateReader reader_;                 ///< Reads `state_` again. Empty unless it came through run().
    std::optional<Interval> enclosure_;  ///< Of H. It is found with the first moments.
    std::atomic<bool> is_running_ = false;
};

}  // namespace jade
