#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "backends/cpu/column_moves.hpp"
#include "spaces/symmetry_blocks/window.hpp"

namespace jade {

/// One task of the CPU's opposite-spin product: 1, 2, 4 or 8 strings Ka whose parent rows take turns in the
/// lanes. With two Ka of five parents each, and eight lanes, a column has the registers
///
///     | a0 b0 a1 b1 a2 b2 a3 b3 |  | a4 b4 -  -  -  -  -  -  |
///
/// One load then copies the amplitudes (aq, bq) across a whole register, so no lanes are ever permuted. The
/// more Ka a bundle has, the fuller its registers are, and the more cache it takes.
struct LaneBundle {
    struct Slot {
        std::uint64_t offset = 0;  ///< Where the row starts in x and y.
        std::int8_t sign = 0;      ///< a+(orbital) |Ka> = sign |row>, or 0 if the slot is not in use.
        std::uint8_t orbital = 0;
    };

    /// The panel of each Ka, or -1 for an unused share of the lanes. It falls from Ka to Ka.
    std::vector<int> panels;
    /// By class of columns. Parent q of the k-th Ka is at q * owners() + k.
    std::vector<std::vector<Slot>> slots;

    [[nodiscard]] std::size_t owners() const { return panels.size(); }
};

/// What a processor offers to a bundle.
struct LaneLimits {
    std::size_t lanes;
    std::size_t most_registers;  ///< Of a target column that one pass over the moves adds to.
    std::size_t most_depth;      ///< The parents of a source column that one pass reads.
};

/// Groups the Ka of a window into bundles, and those into phases. No two bundles of a phase share a row, so
/// they run in parallel. Under alpha-beta exchange those of the highest panel take longest, and come first.
[[nodiscard]] std::vector<std::vector<LaneBundle>> plan_lane_bundles(
    const OppositeSpin& spins, const BlockLayout& layout, const Window& window, const ColumnMoves& moves,
    bool under_exchange, const LaneLimits& limits);

}  // namespace jade
