#pragma once

#include <optional>

#include "cuda/same_spin_kernel.hpp"
#include "cuda/table_store.hpp"
#include "spaces/symmetry_blocks/block_operator.hpp"

namespace jade::gpu {

/// For a string, on average. Lattices have fewer, and a half-filled molecule of eight orbitals has more.
inline constexpr std::uint64_t least_staged_entries = 32;

/// The strings that a StringMatrix acts on.
enum class BlockSide { rows, columns };

/// Lays out the matrix for the same-spin kernel, and copies it to the device. Returns nothing if it is too
/// sparse or too uneven to repay the staging, and is better left to the sweep.
[[nodiscard]] std::optional<SameSpinTables> upload_same_spin(const StringMatrix& matrix, BlockSide side,
                                                             const BlockLayout& layout, TableStore& store);

}  // namespace jade::gpu
