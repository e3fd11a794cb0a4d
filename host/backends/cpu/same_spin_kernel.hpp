#pragma once

#include <memory>

#include "backends/cpu/cpu_settings.hpp"
#include "spaces/molecules/same_spin.hpp"
#include "spaces/symmetry_blocks/block_layout.hpp"

namespace jade {

class SameSpinKernel {
public:
    virtual ~SameSpinKernel() = default;

    /// y += alpha (same-spin part) x. The result's bits do not depend on the number of threads.
    virtual void add(double alpha, const double* x, double* y) = 0;
};

/// The operator acts on the layout's row strings if `on_rows`, and otherwise on its column strings. It
/// must have at least two electrons or two holes.
[[nodiscard]] std::unique_ptr<SameSpinKernel> make_same_spin_kernel(const SameSpin& op,
                                                                    const BlockLayout& layout, bool on_rows,
                                                                    const CpuSettings& settings);

}  // namespace jade
