#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace jade {

/// Numbers are the Chebyshev moments of a distribution on [-1, 1] exactly when their Toeplitz matrix is
/// positive. Returns the first order at which it is not, with `allowance` added to its diagonal. This is
/// Schur's algorithm, in O(N^2).
[[nodiscard]] inline std::optional<std::size_t> first_negative_minor(std::span<const double> moments,
                                                                     double allowance) {
    std::vector<long double> backward(moments.begin(), moments.end());
    std::vector<long double> forward = backward;
    backward[0] += allowance;
    for (std::size_t order = 1; order < moments.size(); ++order) {
        const long double reflection = forward[order] / backward[0];
        if (!(std::abs(reflection) < 1)) {
            return order;
        }
        for (std::size_t k = 0; order + k < moments.size(); ++k) {
            const long double old = backward[k];
            backward[k] -= reflection * forward[order + k];
            forward[order + k] -= reflection * old;
        }
    }
    return std::nullopt;
}

}  // namespace jade
