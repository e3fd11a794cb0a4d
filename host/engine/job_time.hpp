#pragma once

#include <cstddef>
#include <optional>

#include "backends/cpu/machine_rates.hpp"
#include "jade/compute.hpp"

namespace jade {

/// What a stage of a job asks of the machine. Only `products` counts all ranks; the others are of the
/// busiest.
struct StageCounts {
    double products = 0;
    double bytes = 0;              ///< Moved through memory.
    double multiply_adds = 0;      ///< As many as the SIMD units could do at their peak in the kernels' time.
    double scalar_operations = 0;  ///< The same for code that uses one lane.
};

/// The counts behind an estimate of a job's time. None of them depends on the machine's speed.
struct JobCounts {
    std::size_t order = 0;
    StageCounts search;  ///< For the interval.
    StageCounts recurrence;
    double vector_bytes = 0;  ///< Of a rank's x and y together.
    int threads = 1;          ///< Of a rank, on the CPU.
    bool is_sharded = false;
    bool is_on_gpu = false;  ///< The counts are still those of the CPU's kernels.
};

struct JobSeconds {
    double search = 0;
    double recurrence = 0;

    [[nodiscard]] double total() const { return search + recurrence; }
};

[[nodiscard]] inline MachineRates measure_rates(const JobCounts& counts) {
    return measure_machine(counts.threads, counts.vector_bytes);
}

/// An estimate, meant to be right within a factor of two or three. It leaves out reading and building tables.
[[nodiscard]] JobSeconds estimate_seconds(const JobCounts& counts, const MachineRates& rates);

/// The time that a job has left. It starts from an estimate, and scales that by how long the steps so far
/// took.
class TimeLeft {
public:
    /// Starts a call for moments, after which `later_runs` more recurrences of its length will follow.
    void expect(const JobSeconds& estimate, std::size_t later_runs);

    /// `now` is in seconds, from any origin.
    void observe(const Progress& progress, double now);

    [[nodiscard]] double seconds() const;

    /// Whether any step has been timed.
    [[nodiscard]] bool is_measured() const { return is_measured_; }

private:
    JobSeconds estimate_;
    std::size_t later_runs_ = 0;
    double scale_ = 1;  ///< The measured time over the estimated one.
    bool is_measured_ = false;
    std::optional<Progress> last_;
    // The first report of this stage. After a resume, it has products done that took no time here.
    Progress first_;
    double first_time_ = 0;
};

}  // namespace jade
