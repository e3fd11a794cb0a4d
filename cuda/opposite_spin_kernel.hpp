#pragma once

#include <cstdint>

#include "cuda/device_step.hpp"

namespace jade::gpu {

// y[Ka + p, Kb + r] += signs * (pq|rs) * x[Ka + q, Kb + s], where Ka and Kb are strings with one electron
// removed. A link joins the target column Kb + r to the source column Kb + s.
//
//     tile         a run of target columns, whose sums for one strip a thread block keeps in shared memory
//      `- round    a link group for each warp. No two of its links share a target, and a barrier follows
//          `- link group    up to 32 links of one pair (r, s), which therefore share their integrals

inline constexpr unsigned links_per_group = 32;
inline constexpr unsigned groups_per_round = 8;
inline constexpr unsigned most_tile_columns = 448;

/// The most rows that a strip may have.
struct StripHeights {
    unsigned target;
    unsigned source;
};
inline constexpr StripHeights tensor_heights{8, 16};
inline constexpr StripHeights scalar_heights{5, 5};

/// A tensor core multiplies this many links by this many source rows at once.
inline constexpr unsigned fragment_links = 8;
inline constexpr unsigned fragment_rows = 4;

/// Stands for the Kb of a place in a link group that holds no link.
inline constexpr std::uint32_t no_link = 0xFFFFFFFF;
/// Comes after every Kb.
inline constexpr std::uint32_t past_every_string = no_link - 1;

/// The row Ka + p.
struct alignas(16) ParentRow {
    std::uint64_t offset;
    std::uint32_t orbital;
    std::int32_t sign;
};

/// Parent rows of one Ka that share a class of columns.
struct DeviceStrip {
    std::uint32_t first_parent;
    std::uint32_t rows;
    std::uint32_t column_class;
};

struct TargetStrip {
    DeviceStrip strip;
    std::uint32_t first_source;  ///< Its sources are the strips that cover all parents of its Ka.
    std::uint32_t end_source;
    /// Links through an earlier Kb count in full, those through this one by half, and later ones not at all.
    /// It is the number of Ka under alpha-beta exchange, and otherwise past_every_string.
    std::uint32_t last_through;
};

/// How a class of columns is cut into tiles.
struct ColumnTiles {
    std::uint32_t columns;
    std::uint32_t tile_columns;
    std::uint32_t first_tile;
};

inline constexpr unsigned quads_per_group = fragment_links;

struct GroupHeader {
    std::uint32_t integrals;  ///< Where the matrix of its pair starts.
    std::uint32_t least_through;
    /// It is no_link in the last round of a list, and only there, so a group that counts in full is never
    /// last.
    std::uint32_t most_through;
    std::uint32_t least_through_of_round;  ///< It never falls from one round to the next.
};

/// A link group is eight quads, and its link k is in quad k % 8. Every quad repeats the header, so that a
/// lane needs only one address.
struct alignas(16) LinkQuad {
    static constexpr unsigned links = links_per_group / fragment_links;

    GroupHeader header;
    std::uint32_t sources[links];  ///< Places within their class.
    /// In bytes from the start of the tile, plus 1 if the link has a minus sign that its matrix lacks. On
    /// tensor cores none has, and a place without a link names a spare column behind the tile.
    std::uint32_t targets[links];
    std::uint32_t throughs[links];  ///< The numbers of the strings Kb.
};

struct OppositeSpinTables {
    const ParentRow* parents;
    const TargetStrip* targets;
    const DeviceStrip* sources;
    const ColumnTiles* tiles;  ///< By class.
    /// The first quad of the links from source class c into tile t is at t * classes + c, and ends the list
    /// before it.
    const std::uint32_t* list_start;
    const LinkQuad* quads;
    /// For each pair (r, s) the matrices V, -V and V, where V holds (pq|rs) at p * orbitals + q and then a 0.
    /// A minus sign, of the links or of the source row, is thus a step to the next matrix.
    const double* integrals;
    std::uint32_t orbitals;
    std::uint32_t classes;
    std::uint32_t most_tiles;  ///< Of a class.
    bool uses_tensor_cores;
};

/// y += alpha (opposite-spin part) x on the given target strips, of which no two may share a row.
void enqueue_opposite_spin(const Queue& queue, const OppositeSpinTables& tables, std::uint32_t first_strip,
                           std::uint32_t end_strip, double alpha, const StepOperands& operands);

}  // namespace jade::gpu
