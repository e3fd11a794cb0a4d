#pragma once

#include <memory>

#include "cpu/step_kernel.hpp"
#include "operators/sparse_matrix.hpp"

namespace jade {

/// The step for a real or complex matrix and `width` interleaved vectors, straight from the CSR arrays.
[[nodiscard]] std::unique_ptr<StepKernel> make_row_kernel(const SparseMatrix& matrix, int width,
                                                          const CpuSettings& settings);

}  // namespace jade
