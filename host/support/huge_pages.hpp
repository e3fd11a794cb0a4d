#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>

namespace jade {

/// Reserves room in a vector or string, and asks for huge pages: faulting in small ones can cost more than
/// filling them does.
template <typename Container>
void reserve_huge(Container& container, std::size_t count) {
    constexpr std::size_t huge_page = 2 << 20;
    container.reserve(count);
    void* start = container.data();
    std::size_t bytes = count * sizeof(typename Container::value_type);
    if (std::align(huge_page, huge_page, start, bytes) != nullptr) {
        madvise(start, bytes - bytes % huge_page, MADV_HUGEPAGE);
    }
}

}  // namespace jade
