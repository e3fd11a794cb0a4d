#pragma once

#include <cstdint>

#include "cuda/device_step.hpp"

namespace jade::gpu {

// A dense StringMatrix acts on the strings along one side of a block. A line of the block belongs to one
// string of the other side: it is a row if the matrix acts on columns, and a column if it acts on rows.

inline constexpr unsigned staged_lines = 16;
/// The sources of a chunk are in shared memory together, where they take 48 KiB.
inline constexpr unsigned chunk_strings = 384;
/// A slice is the target strings of a warp, and a thread block has this many.
inline constexpr unsigned slices_per_thread_block = 16;
inline constexpr unsigned slice_strings = 32;

/// One entry for each string of a slice. A string with fewer entries has the value 0.
struct SliceEntries {
    double values[slice_strings];
    std::uint16_t sources[slice_strings];  ///< Counted within their chunk.
};

/// A SymmetryBlock that is not empty. A piece is the work of a thread block: its slices, on staged_lines
/// lines.
struct SameSpinBlock {
    std::uint64_t offset;
    std::uint64_t piece_end;  ///< Pieces are numbered through all the blocks.
    /// The list for a thread block's share t of the strings, chunk c and slice s is this plus
    /// (t * chunks + c) * slices_per_thread_block + s.
    std::uint64_t first_list;
    std::uint32_t strings;
    std::uint32_t lines;
    std::uint32_t string_stride;
    std::uint32_t line_stride;
};

struct SameSpinTables {
    const SameSpinBlock* blocks;
    std::uint64_t pieces;
    const std::uint32_t* list_start;  ///< Each list's first entries, and then the total.
    const SliceEntries* entries;
};

/// y += alpha (the matrix in `tables`) x.
void enqueue_same_spin(const Queue& queue, const SameSpinTables& tables, double alpha,
                       const StepOperands& operands);

}  // namespace jade::gpu
