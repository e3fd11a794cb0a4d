#pragma once

// What device code needs of nvcc that is not a function already. Another compiler must supply these.

#ifdef __CUDACC__

namespace jade::gpu {

/// The shared memory whose size the launch gives. It is aligned to 16 bytes.
__device__ inline char* dynamic_shared_memory() {
    extern __shared__ __align__(16) char dynamic_shared[];
    return dynamic_shared;
}

/// Starts to bring global memory into the second-level cache, and does not wait for it.
__device__ inline void prefetch(const void* address) {
    asm volatile("prefetch.global.L2 [%0];" : : "l"(__cvta_generic_to_global(address)));
}

/// base + index in one instruction of PTX. Left to itself, nvcc shares the product between bases and takes
/// two.
__device__ inline const double* element_at(const double* base, unsigned index) {
    const double* element = nullptr;
    asm("mad.wide.u32 %0, %1, 8, %2;" : "=l"(element) : "r"(index), "l"(base));
    return element;
}

/// The same number, but nvcc no longer knows where it came from. It neither takes it apart, nor keeps in
/// registers what it has derived from it before.
__device__ inline unsigned opaque(unsigned number) {
    asm volatile("" : "+r"(number));
    return number;
}

/// The same for a place in shared memory.
__device__ inline char* opaque(char* shared) {
    return static_cast<char*>(
        __cvta_shared_to_generic(opaque(static_cast<unsigned>(__cvta_generic_to_shared(shared)))));
}

/// C += A B on a tensor core, where A is 8 x 4 and B is 4 x 8. The whole warp must call it together. Lane l
/// holds A[l / 4][l % 4], B[l % 4][l / 4], and C[l / 4][2 (l % 4)] with its right neighbour.
///
/// The PTX ISA gives this layout in "Matrix Fragments for mma.m8n8k4 with .f64 floating point type", and
/// CUTLASS has the same in MMA_Traits<SM80_8x8x4_F64F64F64F64_TN> (cute/atom/mma_traits_sm80.hpp).
__device__ inline void multiply_add_fragments(double a, double b, double2& c) {
    asm volatile("mma.sync.aligned.m8n8k4.row.col.f64.f64.f64.f64 {%0, %1}, {%2}, {%3}, {%0, %1};"
                 : "+d"(c.x), "+d"(c.y)
                 : "d"(a), "d"(b));
}

}  // namespace jade::gpu

#endif
