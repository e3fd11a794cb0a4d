#pragma once

#include <cstdint>

namespace jade::emulation::ptx {

/// What one launch did. An instruction counts once for each warp that issues it.
struct LaunchCounts {
    std::uint64_t instructions = 0;
    std::uint64_t active_lanes = 0;          ///< Summed over the instructions.
    std::uint64_t multiply_adds = 0;         ///< Of doubles, summed over the lanes.
    std::uint64_t issued_multiply_adds = 0;  ///< The same, with the idle lanes of those instructions.
    /// Of the 32-byte sectors of global memory that each load or store of a warp touches.
    std::uint64_t requested_bytes = 0;
    /// Of the distinct sectors that the launch reads, plus those that it writes. No cache can save these,
    /// unless it holds them from one launch to the next.
    std::uint64_t distinct_bytes = 0;
    std::uint64_t shared_accesses = 0;
    std::uint64_t bank_conflicts = 0;  ///< The extra passes through shared memory that they take.
};

}  // namespace jade::emulation::ptx
