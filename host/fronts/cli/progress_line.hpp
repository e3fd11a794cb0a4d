#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>

#include "engine/job_time.hpp"
#include "jade/compute.hpp"
#include "support/stopwatch.hpp"

namespace jade::cli {

/// A line on standard error with the share done, the time left and the whole job's time. It shows only on a
/// terminal, and only once a run has taken, or is expected to take, long enough to wonder about.
class ProgressLine {
public:
    explicit ProgressLine(bool quiet);
    ~ProgressLine() { clear(); }
    ProgressLine(const ProgressLine&) = delete;
    ProgressLine& operator=(const ProgressLine&) = delete;

    /// The options, reporting to this line.
    [[nodiscard]] RunOptions attach(RunOptions options);
    /// For PlanHooks::announce.
    [[nodiscard]] std::function<void(const JobCounts&)> announcer();

    /// How many states follow the one that is about to run. They are taken to cost as much.
    void set_later_states(std::size_t count) { later_states_ = count; }

    void clear();

private:
    void expect(const JobCounts& counts);
    void update(const Progress& progress);
    void draw(const std::string& activity);

    bool is_wanted_;
    bool is_shown_ = false;
    Stopwatch clock_;
    double next_draw_ = 0.5;
    std::size_t later_states_ = 0;
    JobCounts counts_;
    std::optional<MachineRates> rates_;  ///< Measured for the first job.
    TimeLeft time_left_;
};

}  // namespace jade::cli
