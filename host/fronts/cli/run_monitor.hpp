#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/plan_setup.hpp"
#include "fronts/cli/arguments.hpp"
#include "fronts/cli/interrupt.hpp"
#include "fronts/cli/progress_line.hpp"

namespace jade::cli {

/// Connects a plan to the terminal and to signals. It shows the progress line and, if there is a checkpoint,
/// has it saved on a signal. It must outlive the plan.
class RunMonitor {
public:
    explicit RunMonitor(const Arguments& arguments);

    // What to make the plan with.
    [[nodiscard]] const RunOptions& options() const { return options_; }
    [[nodiscard]] const PlanHooks& hooks() const { return hooks_; }

    /// For a job of several states: how many follow the one that is about to run.
    void set_later_states(std::size_t count) { progress_.set_later_states(count); }

    /// Clears the progress line first.
    void show_notes(const std::vector<std::string>& notes);

private:
    bool is_quiet_;
    ProgressLine progress_;
    /// With a checkpoint, a signal must not end any rank at once: the launcher would kill those that are
    /// still saving.
    std::optional<DeferredInterrupts> deferred_;
    RunOptions options_;
    PlanHooks hooks_;
};

}  // namespace jade::cli
