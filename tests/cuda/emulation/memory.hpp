#pragma once

#include <cstddef>
#include <optional>

namespace jade::emulation {

/// Pages of its own between two guard pages, filled with NaN. Null if the host refuses.
[[nodiscard]] void* map_device_memory(std::size_t bytes, int device);

/// Returns false if `pointer` is no live allocation.
bool unmap_device_memory(void* pointer);

[[nodiscard]] std::size_t bytes_in_use(int device);

[[nodiscard]] std::optional<int> device_holding(const void* pointer, std::size_t bytes);

}  // namespace jade::emulation
