#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

namespace jade {

/// The binomial coefficient, n choose k. It is exact up to about 2^47, and rounded above.
[[nodiscard]] inline double binomial(int n, int k) {
    double value = k < 0 || k > n ? 0 : 1;
    for (int i = 1; i <= k && i <= n - k; ++i) {
        value = std::round(value * (n - i + 1) / i);
    }
    return value;
}

/// Every `bits`-bit number with `ones` bits set, in rising order.
[[nodiscard]] inline std::vector<std::uint64_t> combinations(int bits, int ones) {
    std::vector<std::uint64_t> all(static_cast<std::size_t>(binomial(bits, ones)));
    for (std::size_t k = 0; ones > 0 && k < all.size(); ++k) {
        if (k == 0) {
            all[k] = ~std::uint64_t{0} >> (64 - ones);
        } else {
            // Carry the lowest run of ones upwards, and put the rest of it back at the bottom.
            const std::uint64_t last = all[k - 1];
            const std::uint64_t carried = last + (last & -last);
            all[k] = carried | ((last ^ carried) >> 2 >> std::countr_zero(last));
        }
    }
    return all;
}

/// Calls visit(bit) for each set bit, lowest first.
template <typename Visitor>
constexpr void for_each_bit(std::uint64_t bits, Visitor visit) {
    for (; bits != 0; bits &= bits - 1) {
        visit(std::countr_zero(bits));
    }
}

/// Calls visit(low, high) for each pair of set bits.
template <typename Visitor>
constexpr void for_each_bit_pair(std::uint64_t bits, Visitor visit) {
    for_each_bit(bits, [&](int high) {
        for_each_bit(bits & ((std::uint64_t{1} << high) - 1), [&](int low) { visit(low, high); });
    });
}

}  // namespace jade
