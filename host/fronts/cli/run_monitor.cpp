#include "fronts/cli/run_monitor.hpp"

#include "fronts/cli/console.hpp"
#include "jade/error.hpp"
#include "support/ranks/failure.hpp"

namespace jade::cli {

RunMonitor::RunMonitor(const Arguments& arguments)
    : is_quiet_(arguments.quiet),
      progress_(arguments.quiet),
      options_(progress_.attach(arguments.run)),
      hooks_{
          .comm = arguments.comm, .wants_checkpoint = take_save_request, .announce = progress_.announcer()} {
    if (!options_.checkpoint.empty()) {
        deferred_.emplace();
    } else if (arguments.checkpoint_seconds_given) {
        throw UsageError("--checkpoint-every goes with --checkpoint FILE");
    }
    options_.progress = [show_progress = options_.progress, comm = arguments.comm](const Progress& progress) {
        if (DeferredInterrupts::is_waiting()) {
            return false;
        }
        // A rank that works on a state of its own would not otherwise hear of a failure until it had
        // finished.
        try {
            comm->watch();
        } catch (const PeerFailed&) {
            return false;
        }
        return !show_progress || show_progress(progress);
    };
}

void RunMonitor::show_notes(const std::vector<std::string>& notes) {
    progress_.clear();
    cli::show_notes(notes, is_quiet_);
}

}  // namespace jade::cli
