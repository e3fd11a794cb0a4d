#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "spaces/symmetry_blocks/block_operator.hpp"
#include "support/threads.hpp"

namespace jade {

// The opposite-spin part of the sigma build (y += H x in full CI) goes through the strings Ka and Kb that
// have one electron fewer than the alpha and the beta strings:
//
//     y[Ka + p, Kb + r] += signs * (pq|rs) * x[Ka + q, Kb + s]
//
// Removals lists these N-1 electron strings. Ka + p, which is Ka with orbital p filled, is a Parent of Ka and
// a row of x and y. One Ka couples only its own parents, so the work is divided by Ka, into pieces that fill
// the SIMD lanes and never write one row from two threads:
//
//     Window               the strings Ka whose parent rows a rank has at hand
//      `- phase            bundles that share no row, and so run in parallel
//          `- Bundle       one task: here Ka1 and Ka2, which lie in one panel
//              |- Strip    | Ka1 + 0 | Ka1 + 3 | Ka2 + 1 | Ka2 + 3 |    rows with columns of class 0
//              `- Strip    | Ka1 + 2 | Ka2 + 2 |         |         |    rows with columns of class 1
//                            lane 0    lane 1    lane 2    lane 3
//
// A panel is a run of consecutive N-1 electron strings of one class (irrep). The beta excitations are applied
// one panel of Kb at a time.

/// The most rows in a strip, which is the number of doubles in the widest SIMD register.
inline constexpr unsigned max_strip_rows = 8;

/// Parent rows that have the same class of columns, and are processed side by side, one in each lane.
struct Strip {
    struct Slot {
        std::uint64_t offset = 0;  ///< Where the row starts in x and y.
        double sign = 0;           ///< a+(orbital) |Ka> = sign |row>.
        std::uint32_t owner = 0;   ///< The number of the string Ka. Only slots with the same owner interact.
        std::uint8_t orbital = 0;
    };

    std::uint32_t column_class = 0;
    std::uint32_t size = 0;  ///< The number of slots in use.
    std::array<Slot, max_strip_rows> slots{};
};

/// All parent rows of one string Ka, or of several Ka from one panel if their parents together fit into a
/// single strip for each class of columns.
struct Bundle {
    std::uint32_t panel = 0;    ///< The number of the panel that holds the strings Ka.
    std::vector<Strip> strips;  ///< Sorted by class of columns.
};

/// The strings Ka that a rank processes in one round of a distributed run. The kernel then works on the
/// rank's shards, behind which lie copies of the parent rows that other ranks hold.
struct Window {
    std::vector<Range> owners;  ///< The numbers of the strings Ka, in rising order.
    /// Where each parent row starts in the shards, by its string's number. If the map is empty, the rows are
    /// used where they lie in x and y.
    std::map<std::uint32_t, std::uint64_t> row_offset;

    [[nodiscard]] std::uint64_t offset_of(std::uint32_t row, const BlockLayout& layout) const {
        return row_offset.empty() ? layout.row_offset[row] : row_offset.at(row);
    }
};

/// Gives each task the first phase in which no earlier task uses any of its rows.
class PhaseColouring {
public:
    explicit PhaseColouring(std::size_t rows) : rows_(rows) {}

    [[nodiscard]] std::size_t place(std::span<const std::uint32_t> rows);

private:
    std::size_t rows_;
    std::vector<std::vector<bool>> rows_in_use_;  ///< By phase.
};

/// Phases run one after another, and no two bundles of a phase share a row. Within a phase the bundles of the
/// highest panel come first, since under alpha-beta exchange they take longest.
using Phases = std::vector<std::vector<Bundle>>;

/// Cuts each class of N-1 electron strings into panels of at most `panel_size` strings. The cuts fall where
/// high orbitals change, so that the strings of a panel share many parents. Under alpha-beta exchange, a Ka
/// meets only the Kb of its own panel and of earlier ones.
[[nodiscard]] std::vector<Range> panels_of(const Removals& removals, std::uint32_t panel_size);

/// Returns the phases of each window. Without `windows`, a single window holds every Ka and works on x and y
/// in place.
[[nodiscard]] std::vector<Phases> plan_bundles(const OppositeSpin& spins, const BlockLayout& layout,
                                               std::optional<std::span<const Window>> windows,
                                               unsigned strip_rows, std::uint32_t panel_size);

}  // namespace jade
