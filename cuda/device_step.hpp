#pragma once

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <vector>

#include "backends/alternation.hpp"
#include "cuda/runtime.hpp"

namespace jade::gpu {

/// The stream that kernels run on, and the largest grid that they are launched with.
struct Queue {
    explicit Queue(void* borrowed_stream = nullptr) : stream(borrowed_stream) {}

    Stream stream;
    /// Kernels loop over their work instead of using a larger grid, so that partial sums stay few.
    unsigned max_thread_blocks = 1;
    int host_threads = 1;  ///< As in CudaSettings.

    [[nodiscard]] unsigned thread_blocks_for(std::uint64_t pieces) const {
        return static_cast<unsigned>(std::clamp<std::uint64_t>(pieces, 1, max_thread_blocks));
    }
};

/// A multivector on the device, row after row. A row holds one amplitude of each of its `width` vectors.
struct DeviceLayout {
    std::uint64_t rows = 0;
    unsigned width = 1;
    unsigned parts = 1;  ///< The doubles in an amplitude: 2 if real and imaginary parts alternate.
    std::uint64_t padded_doubles = 0;  ///< Doubles past the last row are, and stay, zero.
    /// If not 0, rows are real and their imaginary parts lie this far behind them.
    std::uint64_t imaginary_plane = 0;
};

/// The operands of a step, all on the device.
struct StepOperands {
    const double* x = nullptr;
    double* y = nullptr;
    StepSums* partial_sums = nullptr;  ///< Thread block b writes those of vector v at b * width + v.
};

/// The fused step for one operator and layout.
class DeviceStep {
public:
    virtual ~DeviceStep() = default;

    [[nodiscard]] virtual DeviceLayout layout() const = 0;

    /// Queues the step, and returns how many thread blocks write partial sums.
    virtual unsigned enqueue(const Step& step, const StepOperands& operands) = 0;

    /// For an Alternation. It is empty if the step cannot be run a sweep at a time.
    [[nodiscard]] virtual std::vector<bool> tiled_passes() const { return {}; }

    /// Queues one sweep. If that ends a step, returns how many thread blocks write `partial_sums`, which may
    /// be null.
    virtual unsigned enqueue_sweep(const Sweep& /*sweep*/, StepSums* /*partial_sums*/) {
        throw std::logic_error("this step has no sweeps");
    }

    /// Queues the projection of a freshly loaded x onto a symmetry that the step assumes but the layout does
    /// not enforce, which is alpha-beta exchange.
    virtual void constrain(double* /*x*/, StepSums* /*scratch*/) {}
};

}  // namespace jade::gpu
