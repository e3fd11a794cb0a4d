#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/plan_impl.hpp"
#include "fronts/cli/commands.hpp"
#include "fronts/cli/console.hpp"
#include "fronts/cli/job.hpp"
#include "fronts/cli/job_flags.hpp"
#include "fronts/cli/progress_line.hpp"
#include "jade/error.hpp"

namespace jade::cli {
namespace {

struct Entry {
    std::string backend;
    Moments moments;
};

double largest_difference(const Moments& a, const Moments& b) {
    double largest = 0;
    for (std::size_t n = 0; n < a.values.size(); ++n) {
        largest = std::max(largest, std::abs(a.values[n] - b.values[n]));
    }
    return largest;
}

/// How far two back ends may differ. Dropping a nearly exact symmetry's leak may cost 1e-9. Rounding moves a
/// level by a few 1e-16, which T_n magnifies by its slope, up to n^2.
double tolerance(std::size_t order) {
    const auto n = static_cast<double>(order);
    constexpr double symmetry_error = 1e-9;
    constexpr double rounding_of_a_level = 1e-15;
    return symmetry_error + rounding_of_a_level * n * n;
}

void compare_command(const Arguments& arguments) {
    const Job job(arguments);
    ProgressLine progress(arguments.quiet);
    RunOptions options = progress.attach(arguments.run);
    show_hamiltonian(job.hamiltonian.data());
    show_field("State", job.state.description);

    // The reference runs in the largest space, so the interval that its search finds serves the others.
    std::vector<Entry> entries;
    for (const BackendChoice choice : {BackendChoice::reference, BackendChoice::cpu, BackendChoice::cuda}) {
        options.backend = choice;
        options.recurrence = choice == BackendChoice::reference ? std::nullopt : arguments.run.recurrence;
        options.device = choice == BackendChoice::cuda ? arguments.run.device : std::nullopt;
        PlanImpl plan(job.hamiltonian, options, {.comm = arguments.comm, .announce = progress.announcer()});
        plan.set_state(job.state, arguments.order);
        const RunOutline outline = plan.outline();
        // A GPU is left out if it cannot be had, unless it was asked for by number.
        if (outline.obstacle() && choice == BackendChoice::cuda && !options.device) {
            show_field("No CUDA", outline.obstacle()->cause);
            continue;
        }
        refuse_if(outline.obstacle());
        show_backend(outline.backend, outline.hardware, outline.space.name);
        entries.push_back({outline.backend, plan.moments(arguments.order)});
        progress.clear();
        if (choice == BackendChoice::reference) {
            options.interval = entries.back().moments.interval;
            show_notes(entries.back().moments.notes, arguments.quiet);
        }
    }

    const Moments& reference = entries.front().moments;
    show(fmt::format("\n{:<16}{:>15}{:>14}{:>10}\n", "Back end", "Largest error", "Recurrence", "Speed-up"));
    double worst = 0;
    for (const auto& [backend, moments] : entries) {
        const double error = largest_difference(moments, reference);
        const double seconds = moments.run->recurrence_seconds;
        worst = std::max(worst, error);
        show(fmt::format("{:<16}{:>15}{:>14}{:>9.1f}x\n", backend,
                         &moments == &reference ? "-" : fmt::format("{:.1e}", error),
                         format_duration(seconds), reference.run->recurrence_seconds / seconds));
    }
    if (worst > tolerance(arguments.order)) {
        throw Error(fmt::format(
            "a back end differs from the reference by {:.1e}, and rounding explains only {:.1e}. "
            "Do not trust it on this machine, and please report this with the output of `jade info`",
            worst, tolerance(arguments.order)));
    }
    show(fmt::format("\nOrders 0 to {} agree within {:.1e}.\n", arguments.order, tolerance(arguments.order)));
}

}  // namespace

void add_compare_command(CommandLine& line) {
    line.add_collective("compare", "Check every back end here against the reference: error and time",
                        compare_command)
        .with(hamiltonian_argument)
        .with(state_flags)
        .with(recurrence_flags)
        .options(OptionGroup::device)
        .with(reading_flags)
        .footer(job_footer("jade compare ising:16 --state random -n 60"));
}

}  // namespace jade::cli
