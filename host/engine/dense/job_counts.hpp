#pragma once

#include <cstddef>

#include "engine/dense/problem.hpp"
#include "engine/job_time.hpp"

namespace jade {

/// Counts the work of taking a problem to `order`, from the sizes of its sectors. Nothing large is built.
[[nodiscard]] JobCounts count_job(const PlanSetup& setup, const Problem& problem, RecurrenceChoice recurrence,
                                  std::size_t order, bool searches);

}  // namespace jade
