#pragma once

#include <vector>

#include "cuda/opposite_spin_kernel.hpp"
#include "spaces/symmetry_blocks/block_operator.hpp"

namespace jade::gpu {

/// The beta excitations and their integrals, as OppositeSpinTables describes them.
struct LinkGroups {
    std::vector<ColumnTiles> tiles;
    std::uint32_t most_tiles = 0;
    std::vector<std::uint32_t> list_start{0};
    std::vector<LinkQuad> quads;
    std::vector<double> integrals;
};

[[nodiscard]] LinkGroups group_links(const OppositeSpin& spins, const StringTable& columns,
                                     bool for_tensor_cores);

}  // namespace jade::gpu
