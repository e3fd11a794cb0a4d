#include "engine/job_time.hpp"

namespace jade {
namespace {

double share_done(const Progress& progress) {
    return progress.total > 0 ? static_cast<double>(progress.done) / static_cast<double>(progress.total) : 1;
}

}  // namespace

JobSeconds estimate_seconds(const JobCounts& counts, const MachineRates& rates) {
    const auto seconds = [&](const StageCounts& stage) {
        return stage.bytes / rates.bytes +
               (stage.multiply_adds + stage.scalar_operations * rates.lanes) / rates.multiply_adds;
    };
    return {seconds(counts.search), seconds(counts.recurrence)};
}

void TimeLeft::expect(const JobSeconds& estimate, std::size_t later_runs) {
    estimate_ = estimate;
    later_runs_ = later_runs;
    last_.reset();
}

void TimeLeft::observe(const Progress& progress, double now) {
    // The count falls when a run starts again on a wider interval.
    if (!last_ || progress.stage != last_->stage || progress.total != last_->total ||
        progress.done < last_->done) {
        first_ = progress;
        first_time_ = now;
    }
    last_ = progress;
    const double stage =
        progress.stage == Progress::Stage::interval ? estimate_.search : estimate_.recurrence;
    if (const double expected = stage * (share_done(progress) - share_done(first_)); expected > 0) {
        scale_ = (now - first_time_) / expected;
        is_measured_ = true;
    }
}

double TimeLeft::seconds() const {
    double left = estimate_.total();
    if (last_) {
        const double share_left = 1 - share_done(*last_);
        left = last_->stage == Progress::Stage::interval
                   ? share_left * estimate_.search + estimate_.recurrence
                   : share_left * estimate_.recurrence;
    }
    return scale_ * (left + static_cast<double>(later_runs_) * estimate_.recurrence);
}

}  // namespace jade
