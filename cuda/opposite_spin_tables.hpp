#pragma once

#include <vector>

#include "cuda/opposite_spin_kernel.hpp"
#include "cuda/table_store.hpp"
#include "spaces/symmetry_blocks/window.hpp"

namespace jade::gpu {

/// The tables of the opposite-spin part, and its launches. A phase is a set of strips that share no row, so
/// that one launch can write them all.
struct OppositeSpinPlan {
    /// y += alpha (opposite-spin part) x on one window.
    void enqueue(const Queue& queue, std::size_t window, double alpha, const StepOperands& operands) const;

    OppositeSpinTables tables{};
    std::vector<std::size_t> window_start{0};   ///< Each window's first phase, and then the total.
    std::vector<std::uint32_t> phase_start{0};  ///< Each phase's first strip, and then the total.
};

/// Whether the operator runs on tensor cores. Otherwise a lane takes each link, with strips of any height.
[[nodiscard]] bool fills_tensor_cores(const OppositeSpin& spins, const BlockLayout& layout);

/// Without `windows` the plan has one window, which works on the whole of x and y in place.
[[nodiscard]] OppositeSpinPlan upload_opposite_spin(const OppositeSpin& spins, const BlockLayout& layout,
                                                    bool under_exchange,
                                                    std::optional<std::span<const Window>> windows,
                                                    TableStore& store);

}  // namespace jade::gpu
