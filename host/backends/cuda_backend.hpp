#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "backends/backend.hpp"

namespace jade {

// Defined in cuda/. A build without CUDA has no_cuda.cpp, where each function gives or throws that obstacle.

/// Tests change the tuning to reach every path with small operators.
struct CudaSettings {
    int device = 0;
    unsigned max_thread_blocks = 0;  ///< Thread blocks in a launch. 0: eight for each multiprocessor.
    double pass_cost = 3;            ///< As in TileShape.
    bool wide_indices = false;       ///< 64-bit indices even for a small matrix.
    void* stream = nullptr;          ///< The caller's cudaStream_t, if any.
    /// The most entries that cuSPARSE gets at once. Several of its releases fail at about 2^31.
    std::uint64_t panel_entries = 1'000'000'000;
    int tile_bits = 0;  ///< Of the Pauli kernel, as far as the device and the operator allow. 0: as planned.
    bool small_pages = false;  ///< The Pauli kernel loads even a few terms in several pages.
    int host_threads = 1;      ///< For building tables.
};

/// The CUDA toolkit that this was built with, such as "13.0". Nothing in a build without CUDA.
[[nodiscard]] std::optional<std::string> cuda_toolkit_version();

/// The version and the file of the cuSPARSE that a stored matrix would run through.
[[nodiscard]] OrObstacle<std::string> describe_cusparse();

/// An obstacle if there are none.
[[nodiscard]] OrObstacle<int> count_cuda_devices();

[[nodiscard]] int current_cuda_device();

/// The version of the NCCL that ranks would use.
[[nodiscard]] OrObstacle<std::string> find_nccl();

struct MemoryReader {
    /// Copies to main memory. Several threads may call it at once.
    std::function<void(void* to, const void* from, std::size_t bytes)> copy;
    std::optional<int> device;
};

/// Waits for the caller's work: on `stream`, or if that is null on the whole GPU that holds `array`.
[[nodiscard]] MemoryReader open_device_memory(const void* array, const char* name, void* stream);

[[nodiscard]] OrObstacle<std::unique_ptr<Backend>> open_cuda_backend(const CudaSettings& settings);

/// Calls `takes_it`, which may open the device. If that returns false the device is released, unless this
/// process had started it before.
void try_cuda_device(int device, const std::function<bool()>& takes_it);

/// What a job may take on the GPU of a back end from open_cuda_backend(). Nothing for any other back end.
[[nodiscard]] std::optional<double> free_gpu_bytes(const Backend& backend);

}  // namespace jade
