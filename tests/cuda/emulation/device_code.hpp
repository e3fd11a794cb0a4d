#pragma once

// Included ahead of every .cu file, to give the host compiler what nvcc builds in.
// NOLINTBEGIN(bugprone-reserved-identifier): these are CUDA's names.

#include <cuda_runtime.h>

#include <bit>
#include <cmath>
#include <cstring>
#include <tuple>

#include "emulation.hpp"
#include "ptx/library.hpp"
#include "threads.hpp"

// Blocks run one at a time, so one static array serves them all, and AddressSanitizer can fence it.
#undef __shared__
#define __shared__ static
#undef __launch_bounds__
#define __launch_bounds__(...)
#undef __grid_constant__
#define __grid_constant__

inline constexpr const uint3& threadIdx = jade::emulation::thread_index;
inline constexpr const uint3& blockIdx = jade::emulation::block_index;
inline constexpr const dim3& blockDim = jade::emulation::block_size;
inline constexpr const dim3& gridDim = jade::emulation::grid_size;

inline void __syncthreads(int line = __builtin_LINE()) {
    jade::emulation::wait_at_barrier(line);
}

template <typename T>
T __shfl_sync(unsigned mask, T value, int lane, int line = __builtin_LINE()) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof value);
    std::memcpy(&value, &jade::emulation::exchange_in_warp(mask, bits, line).at(lane), sizeof value);
    return value;
}

template <typename T>
T __shfl_xor_sync(unsigned mask, T value, int flip, int line = __builtin_LINE()) {
    return __shfl_sync(mask, value, static_cast<int>(threadIdx.x % 32) ^ flip, line);
}

inline unsigned __ballot_sync(unsigned mask, int vote, int line = __builtin_LINE()) {
    const auto& votes = jade::emulation::exchange_in_warp(mask, vote != 0 ? 1 : 0, line);
    // Lanes run one after another, starting at an end, so the first of them counts for all.
    static unsigned ballot = 0;
    if (threadIdx.x % 32 == 0 || threadIdx.x % 32 == 31) {
        ballot = 0;
        for (unsigned lane = 0; lane < 32; ++lane) {
            ballot |= static_cast<unsigned>(votes[lane]) << lane;
        }
    }
    return ballot;
}

inline int __popc(unsigned bits) {
    return std::popcount(bits);
}

inline int __popcll(unsigned long long bits) {
    return std::popcount(bits);
}

template <typename T>
T __ldg(const T* pointer) {
    return *pointer;
}

// What cuda/intrinsics.cuh gives nvcc.
namespace jade::gpu {

inline char* dynamic_shared_memory() {
    return emulation::dynamic_shared;
}

inline void prefetch(const void* /*address*/) {}

inline const double* element_at(const double* base, unsigned index) {
    return base + index;
}

template <typename T>
T opaque(T value) {
    return value;
}

inline void multiply_add_fragments(double a, double b, double2& c, int line = __builtin_LINE()) {
    const auto all_a = emulation::exchange_in_warp(0xFFFFFFFF, std::bit_cast<std::uint64_t>(a), line);
    const auto& all_b = emulation::exchange_in_warp(0xFFFFFFFF, std::bit_cast<std::uint64_t>(b), line);
    const unsigned row = threadIdx.x % 32 / 4;
    const unsigned column = threadIdx.x % 4 * 2;
    for (unsigned k = 0; k < 4; ++k) {
        const auto left = std::bit_cast<double>(all_a[4 * row + k]);
        c.x = std::fma(left, std::bit_cast<double>(all_b[4 * column + k]), c.x);
        c.y = std::fma(left, std::bit_cast<double>(all_b[4 * (column + 1) + k]), c.y);
    }
}

}  // namespace jade::gpu

namespace jade::emulation {

/// Arguments are converted and copied at the launch, as CUDA does.
template <typename... Parameters, typename... Arguments>
cudaError_t launch_kernel(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...),
                          const Arguments&... arguments) {
    static_assert((std::is_trivially_copyable_v<Parameters> && ...));
    const auto* function = reinterpret_cast<const void*>(kernel);
    if (machine().runs_ptx) {
        const auto find = [function]() -> const ptx::PtxKernel& { return ptx::kernel_for(function); };
        return launch_ptx(*config, find, {ptx::argument_bytes<Parameters>(arguments)...}, function);
    }
    return launch(
        *config, sizeof(std::tuple<Parameters...>),
        [kernel, copies = std::tuple<Parameters...>(arguments...)] { std::apply(kernel, copies); }, function);
}

}  // namespace jade::emulation

#define cudaLaunchKernelEx ::jade::emulation::launch_kernel

// NOLINTEND(bugprone-reserved-identifier)
