#pragma once

#include <memory>

#include "blocks/block_operator.hpp"
#include "cpu/step_kernel.hpp"

namespace jade {

/// The step on determinants or on a fixed-number sector.
[[nodiscard]] std::unique_ptr<StepKernel> make_block_kernel(const BlockOperator& op,
                                                            const CpuSettings& settings);

}  // namespace jade
