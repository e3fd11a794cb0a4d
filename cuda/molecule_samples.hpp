#pragma once

#include <vector>

#include "cuda/self_check_samples.hpp"

namespace jade::gpu {

/// Operators that together run every loop of one of the two opposite-spin kernels.
[[nodiscard]] std::vector<Sample> samples_of_every_strip(bool on_tensor_cores);

/// Operators that run the same-spin kernel: on columns, with two chunks, and on rows.
[[nodiscard]] std::vector<Sample> samples_of_dense_matrices();

}  // namespace jade::gpu
