#pragma once

#include <utility>
#include <vector>

#include "cuda/vector_kernels.hpp"

namespace jade::gpu {

/// Keeps the dot products of many steps on the device, so that the host need not wait for each.
class SumQueue {
public:
    SumQueue(const Queue& queue, unsigned width)
        : queue_(queue),
          width_(width),
          partial_sums_(std::size_t{queue.max_blocks} * width, "the partial sums"),
          totals_(capacity * width, "the dot products") {}

    /// Where a kernel writes its blocks' sums.
    [[nodiscard]] StepSums* partial_sums() const { return partial_sums_.data(); }

    /// Queues the total of what that many blocks wrote there.
    void add(unsigned blocks) {
        if (pending_ == capacity) {
            fetch();
        }
        enqueue_total(queue_, partial_sums(), blocks, width_, totals_.data() + pending_++ * width_);
    }

    /// Waits, and returns the totals since the last call.
    [[nodiscard]] std::vector<StepSums> take() {
        fetch();
        return std::exchange(fetched_, {});
    }

private:
    static constexpr std::size_t capacity = 256;

    void fetch() {
        const std::size_t count = std::exchange(pending_, 0) * width_;
        fetched_.resize(fetched_.size() + count);
        queue_.stream.download(fetched_.data() + fetched_.size() - count, totals_.data(),
                               count * sizeof(StepSums));
    }

    const Queue& queue_;
    unsigned width_;
    DeviceArray<StepSums> partial_sums_;
    DeviceArray<StepSums> totals_;
    std::size_t pending_ = 0;
    std::vector<StepSums> fetched_;
};

}  // namespace jade::gpu
