#pragma once

#include <memory>

#include "cpu/step_kernel.hpp"
#include "operators/sparse_matrix.hpp"

namespace jade {

/// Whether the matrix is real, and memory has room for a packed copy of it beside the vectors.
[[nodiscard]] bool suits_slices(const SparseMatrix& matrix);

/// The step for a real matrix and one vector.
[[nodiscard]] std::unique_ptr<StepKernel> make_slice_kernel(const SparseMatrix& matrix,
                                                            const CpuSettings& settings);

}  // namespace jade
