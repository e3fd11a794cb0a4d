#pragma once

#include <memory>

#include "cpu/step_kernel.hpp"
#include "operators/borrowed_operator.hpp"

namespace jade {

/// The step around the caller's function, which must outlive it.
[[nodiscard]] std::unique_ptr<StepKernel> make_function_kernel(const BorrowedOperator& op,
                                                               const CpuSettings& settings);

}  // namespace jade
