// y[line, string] += alpha sum M[string, source] x[line, source].
//
// A thread keeps one string's sums for 16 lines in registers, so each entry of M, at 10 bytes, feeds 16
// multiply-adds. The thread block stages those lines of x in shared memory, a chunk of sources at a time. A
// source's 16 amplitudes lie together and span all the banks. Eight neighbouring lanes read their eight pairs
// in different orders, and so never meet in a bank, whatever their sources are. Memory moves 24 bytes an
// amplitude while the lines stay in cache.

#include "cuda/same_spin_kernel.hpp"

#include "cuda/intrinsics.cuh"
#include "cuda/launch.cuh"

namespace jade::gpu {
namespace {

static_assert(slice_strings == warp_size);
constexpr unsigned threads = slices_per_thread_block * warp_size;
/// This many thread blocks must fit on a multiprocessor, which limits a thread to 64 registers.
constexpr unsigned resident_thread_blocks = 2;
constexpr unsigned line_pairs = staged_lines / 2;

/// Lines past the block's end repeat its last.
__device__ void stage_chunk(const SameSpinBlock& block, const double* x, std::uint32_t first_line,
                            std::uint32_t first_source, double2* staged) {
    const auto line_at = [&](std::uint32_t line) {
        return x + block.offset +
               std::uint64_t{line < block.lines ? line : block.lines - 1} * block.line_stride;
    };
    // Found anew for each chunk, since the products have no registers to spare.
    const unsigned thread = opaque(threadIdx.x);
    const double* even = line_at(first_line + thread % line_pairs * 2);
    const double* odd = line_at(first_line + thread % line_pairs * 2 + 1);
#pragma unroll 2
    for (unsigned k = thread; k < chunk_strings * line_pairs; k += threads) {
        if (const std::uint32_t source = first_source + k / line_pairs; source < block.strings) {
            const std::uint64_t place = std::uint64_t{source} * block.string_stride;
            staged[k] = {__ldg(even + place), __ldg(odd + place)};
        }
    }
}

__global__ void __launch_bounds__(threads, resident_thread_blocks)
    same_spin_kernel(const __grid_constant__ SameSpinTables tables, double alpha, StepOperands operands) {
    alignas(16) __shared__ double2 staged[chunk_strings * line_pairs];
    const SameSpinBlock* block = tables.blocks;
    for (std::uint64_t piece = blockIdx.x; piece < tables.pieces; piece += gridDim.x) {
        while (piece >= block->piece_end) {
            ++block;
        }
        const auto within =
            static_cast<std::uint32_t>(piece - (block == tables.blocks ? 0 : block[-1].piece_end));
        // Neighbouring thread blocks take the same strings, whose entries they then find in cache.
        const std::uint32_t bands = (block->lines + staged_lines - 1) / staged_lines;
        const std::uint32_t first_line = within % bands * staged_lines;
        const std::uint32_t share = within / bands;
        const std::uint32_t chunks = (block->strings + chunk_strings - 1) / chunk_strings;
        const std::uint32_t* starts =
            tables.list_start + block->first_list + std::uint64_t{share} * chunks * slices_per_thread_block;

        double2 sums[line_pairs] = {};  // Number k is of the pair k ^ (lane % line_pairs).
        for (std::uint32_t first_source = 0; first_source < block->strings;
             first_source += chunk_strings, starts += slices_per_thread_block) {
            if (starts[0] == starts[slices_per_thread_block]) {
                continue;
            }
            __syncthreads();  // Other warps may still read the chunk before.
            stage_chunk(*block, operands.x, first_line, first_source, staged);
            __syncthreads();  // The chunk is whole.
            const std::uint32_t end = starts[threadIdx.x / warp_size + 1];
            const unsigned lane = threadIdx.x % warp_size;
#pragma unroll 1
            for (std::uint32_t number = starts[threadIdx.x / warp_size]; number < end; ++number) {
                const double value = __ldg(tables.entries[number].values + lane);
                const unsigned first_byte =
                    (__ldg(tables.entries[number].sources + lane) * line_pairs + lane % line_pairs) *
                    sizeof(double2);
                for (unsigned k = 0; k < line_pairs; ++k) {
                    const double2 two = *reinterpret_cast<const double2*>(
                        reinterpret_cast<const char*>(staged) + (first_byte ^ k * unsigned{sizeof(double2)}));
                    sums[k].x += value * two.x;
                    sums[k].y += value * two.y;
                }
            }
        }
        if (const std::uint32_t string = opaque(share * threads + threadIdx.x); string < block->strings) {
            double* y = operands.y + block->offset + std::uint64_t{string} * block->string_stride;
            for (unsigned k = 0; k < staged_lines; ++k) {
                if (const std::uint32_t line = first_line + (k ^ 2 * (string % line_pairs));
                    line < block->lines) {
                    y[std::uint64_t{line} * block->line_stride] +=
                        alpha * (k % 2 == 0 ? sums[k / 2].x : sums[k / 2].y);
                }
            }
        }
    }
}

}  // namespace

void enqueue_same_spin(const Queue& queue, const SameSpinTables& tables, double alpha,
                       const StepOperands& operands) {
    launch("multiplying by the same-spin matrix", same_spin_kernel, queue.thread_blocks_for(tables.pieces),
           threads, queue.stream, tables, alpha, operands);
}

}  // namespace jade::gpu
