#include "fronts/cli/progress_line.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>

#include "fronts/cli/console.hpp"

namespace jade::cli {

ProgressLine::ProgressLine(bool quiet) : is_wanted_(speaks() && !quiet && isatty(STDERR_FILENO) != 0) {}

RunOptions ProgressLine::attach(RunOptions options) {
    if (is_wanted_) {
        options.progress = [this](const Progress& progress) {
            update(progress);
            return true;
        };
    }
    return options;
}

std::function<void(const JobCounts&)> ProgressLine::announcer() {
    if (!is_wanted_) {
        return {};
    }
    return [this](const JobCounts& counts) { expect(counts); };
}

void ProgressLine::expect(const JobCounts& counts) {
    constexpr double long_seconds = 2;
    const bool is_first = !rates_;
    if (is_first) {
        rates_ = measure_rates(counts);
    }
    counts_ = counts;
    time_left_.expect(estimate_seconds(counts, *rates_), later_states_);
    if (is_first && time_left_.seconds() >= long_seconds) {
        draw("Setting up");
        next_draw_ = 0;
    }
}

void ProgressLine::update(const Progress& progress) {
    const double now = clock_.seconds();
    time_left_.observe(progress, now);
    if (now < next_draw_ || progress.total == 0) {
        return;
    }
    next_draw_ = now + 0.2;
    draw(fmt::format("{} {}/{}", progress.stage == Progress::Stage::interval ? "Interval" : "Products",
                     progress.done, progress.total));
}

void ProgressLine::draw(const std::string& activity) {
    std::string line = activity;
    // The estimate is for a CPU, so on a GPU it serves only to extend the measured steps.
    if (time_left_.is_measured() || !counts_.is_on_gpu) {
        const double left = time_left_.seconds();
        line += fmt::format(": about {} left of {} for order {}", format_duration(std::ceil(left)),
                            format_duration(std::ceil(left + clock_.seconds())), counts_.order);
        line += time_left_.is_measured() ? "" : " (estimate)";
    }
    // A line that wrapped could not be drawn over.
    std::fprintf(stderr, "\r%.79s\x1b[K", line.c_str());
    is_shown_ = true;
}

void ProgressLine::clear() {
    if (is_shown_) {
        std::fputs("\r\x1b[K", stderr);
        is_shown_ = false;
    }
}

}  // namespace jade::cli
