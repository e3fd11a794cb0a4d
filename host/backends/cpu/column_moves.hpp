#pragma once

#include <cstdint>
#include <vector>

#include "spaces/symmetry_blocks/block_operator.hpp"
#include "support/threads.hpp"

namespace jade {

/// The beta excitations E(r,s) of the opposite-spin part, in the terms of OppositeSpin. A move
/// takes column Kb + s to column Kb + r.
struct ColumnMoves {
    /// Each column is given as its place within its class.
    struct Move {
        std::uint32_t target;
        std::uint32_t source;
    };

    /// The moves of one panel that share their orbitals (r, s), and so their integrals. Moves
    /// [begin, negative) have the sign +1, and moves [negative, end) have the sign -1.
    struct List {
        std::uint32_t pair;  ///< The index of (r, s) in the `pairs` of its irrep.
        std::uint32_t begin;
        std::uint32_t negative;
        std::uint32_t end;
    };

    /// A panel's lists between one class of target columns and one class of source columns.
    struct Section {
        unsigned target_class;
        unsigned source_class;
        std::vector<List> lists;
        std::vector<Move> moves;
    };

    /// The orbital pairs (r, s) of one irrep, without those whose integrals are all zero. If
    /// (pq|rs) = (pq|sr), then (r, s) stands for (s, r) too.
    struct OfIrrep {
        std::size_t pairs = 0;
        /// (pq|rs) at (p * orbitals + q) * pairs + pair. A spare cache line follows.
        std::vector<double> integrals;
    };

    /// Runs of consecutive Kb of one class. They are cut where high orbitals change, so that their strings
    /// share many parents. Under alpha-beta exchange a Ka meets only its own panel and earlier ones.
    std::vector<Range> panels;
    std::vector<std::vector<Section>> sections;  ///< By panel.
    std::vector<OfIrrep> by_irrep;
    /// The moves of all panels, at target class * classes + source class.
    std::vector<double> counts;
};

[[nodiscard]] ColumnMoves list_column_moves(const OppositeSpin& spins, const StringTable& columns,
                                            std::uint32_t panel_size, int threads);

}  // namespace jade
