#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "support/random.hpp"

namespace jade {

/// A checksum whose parts add up: any split of the bytes at multiples of 8 gives the same total, so ranks can
/// share the work. Changing one 8-byte word always changes it. `offset` is that of the first byte.
[[nodiscard]] inline std::uint64_t checksum_of(std::string_view bytes, std::uint64_t offset) {
    std::uint64_t total = 0;
    for (std::size_t done = 0; done < bytes.size(); done += 8) {
        std::uint64_t word = 0;
        std::memcpy(&word, &bytes[done], std::min<std::size_t>(8, bytes.size() - done));
        total += mix_bits(word + (offset + done + 1) * 0x9E3779B97F4A7C15);
    }
    return total;
}

}  // namespace jade
