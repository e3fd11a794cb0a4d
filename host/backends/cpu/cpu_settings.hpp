#pragma once

#include <cstddef>
#include <cstdint>

namespace jade {

/// What the CPU kernels are tuned to. Tests shrink the sizes to reach every path with small operators.
struct CpuSettings {
    int threads = 1;
    std::size_t cache_bytes = 1 << 20;  ///< One core's L2 cache.
    std::size_t level1_cache_bytes = 32 << 10;
    std::uint64_t grain = 1 << 15;  ///< Multiply-adds that make one more thread worth waking.

    std::uint32_t panel_size = 80;  ///< The most strings in a panel; see column_moves.hpp.

    [[nodiscard]] static CpuSettings for_this_machine(int threads);
};

}  // namespace jade
