#pragma once

#include <memory>

#include "backends/cpu/cpu_settings.hpp"
#include "spaces/symmetry_blocks/window.hpp"

namespace jade {

class OppositeSpinKernel {
public:
    virtual ~OppositeSpinKernel() = default;

    /// y += alpha (opposite-spin part) x, for the strings Ka of one window. Under alpha-beta exchange, only
    /// the terms of W are added (see BlockOperator::exchange). The result's bits do not depend on the number
    /// of threads.
    virtual void add(std::size_t window, double alpha, const double* x, double* y) = 0;
};

/// Without `windows`, the kernel has the single window 0, which works on the whole of x and y.
[[nodiscard]] std::unique_ptr<OppositeSpinKernel> make_opposite_spin_kernel(
    const OppositeSpin& spins, const BlockLayout& layout, bool under_exchange,
    std::optional<std::span<const Window>> windows, const CpuSettings& settings);

}  // namespace jade
