#pragma once

#include <concepts>
#include <type_traits>

namespace jade {

/// How many runs of `size` it takes to cover `count`.
template <std::unsigned_integral Count>
[[nodiscard]] constexpr Count divided_up(Count count, std::type_identity_t<Count> size) {
    return (count + size - 1) / size;
}

}  // namespace jade
