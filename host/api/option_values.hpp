#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "jade/hamiltonian.hpp"
#include "jade/moments.hpp"

namespace jade {

// The values of flags. Each throws a UsageError that names the flag, the value and what it takes.

/// Decimal, or with an exponent as in 1e6.
[[nodiscard]] std::uint64_t parse_count(std::string_view flag, std::string_view text, std::uint64_t least,
                                        std::uint64_t most);
[[nodiscard]] double parse_real(std::string_view flag, std::string_view text);
[[nodiscard]] Interval parse_interval(std::string_view flag, const std::vector<std::string>& ends);
/// "80GiB", "512 GB" or "2T". A bare number counts GiB.
[[nodiscard]] double parse_bytes(std::string_view flag, std::string_view text);
[[nodiscard]] Electrons parse_electrons(std::string_view text);

}  // namespace jade
