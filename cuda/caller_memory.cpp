#include <fmt/core.h>

#include <mutex>
#include <thread>

#include "cuda/runtime.hpp"
#include "engine/cuda_backend.hpp"
#include "jade/error.hpp"

namespace jade {
namespace {

/// Several threads read a state at once, and none of them has a current device.
class Downloads {
public:
    explicit Downloads(int device) : device_(device) {}

    void copy(void* to, const void* from, std::size_t bytes) {
        const std::lock_guard lock(mutex_);
        const int current = current_cuda_device();
        gpu::select_device(device_);
        if (!stream_) {
            stream_.emplace();
        }
        stream_->download(to, from, bytes);
        // The plan may run on another GPU than the array's.
        if (std::this_thread::get_id() == owner_) {
            gpu::select_device(current);
        }
    }

private:
    int device_;
    std::thread::id owner_ = std::this_thread::get_id();
    std::mutex mutex_;
    std::optional<gpu::Stream> stream_;
};

}  // namespace

int current_cuda_device() {
    int device = 0;
    if (cudaGetDevice(&device) != cudaSuccess) {
        static_cast<void>(count_cuda_devices());
        throw ResourceError("CUDA could not tell the current GPU");
    }
    return device;
}

MemoryReader open_device_memory(const void* array, const char* name, void* stream) {
    const int current = current_cuda_device();
    cudaPointerAttributes attributes{};
    gpu::check(cudaPointerGetAttributes(&attributes, array), "asking about an array");
    if (attributes.type != cudaMemoryTypeDevice && attributes.type != cudaMemoryTypeManaged) {
        throw UsageError(
            fmt::format("the pointer to {} is said to be on a GPU, but is in main memory", name));
    }
    if (stream != nullptr) {
        gpu::Stream(stream).wait();
    } else {
        gpu::select_device(attributes.device);
        gpu::wait_for_device();
        gpu::select_device(current);
    }
    return {[downloads = std::make_shared<Downloads>(attributes.device)](
                void* to, const void* from, std::size_t bytes) { downloads->copy(to, from, bytes); },
            attributes.device};
}

}  // namespace jade
