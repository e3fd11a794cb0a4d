// Adds the transpose of y to y, in place and a square tile at a time, as alpha-beta exchange needs. A tile is
// packed in one stage, travels in the next, and is added to its mirror image in the third. By then the image
// has been packed too, so it may be overwritten.

#include <algorithm>
#include <cmath>

#include "backends/distributed/row_shares.hpp"

namespace jade {
namespace {

/// A run of strings of one class, all rows of one rank. Under alpha-beta exchange rows and columns have the
/// same strings, so a segment serves as either side of a tile.
struct Segment {
    std::uint32_t first = 0;
    std::uint32_t size = 0;
};

std::vector<Segment> segments_of(const RowShares& shares, int rank, std::uint32_t side) {
    std::vector<Segment> segments;
    const Range own = shares.rows_of(rank);
    for (auto row = static_cast<std::uint32_t>(own.begin); row < own.end; row += segments.back().size) {
        const SymmetryBlock& block = shares.layout.block_of_row(row);
        const std::uint32_t left_in_block = block.first_row + block.rows - row;
        const auto left_on_rank = static_cast<std::uint32_t>(own.end - row);
        segments.push_back({.first = row, .size = std::min({side, left_in_block, left_on_rank})});
    }
    return segments;
}

struct Tile {
    Segment rows;
    Segment columns;

    [[nodiscard]] Tile mirrored() const { return {columns, rows}; }
};

/// The tiles of `rank` whose mirror images `partner` holds, in an order that both agree on. If the two are
/// one rank, each tile is next to its image in the list, so both are packed before either is changed.
std::vector<Tile> tiles_between(const RowShares& shares, int rank, int partner, std::uint32_t side) {
    std::vector<Tile> tiles;
    const std::vector<Segment> of_higher = segments_of(shares, std::max(rank, partner), side);
    for (const Segment& low : segments_of(shares, std::min(rank, partner), side)) {
        for (const Segment& high : of_higher) {
            const bool is_in_a_block = shares.layout.block_of_row(low.first).column_class ==
                                       shares.layout.columns.class_of[high.first];
            if (!is_in_a_block || high.first < low.first) {
                continue;
            }
            if (rank <= partner) {
                tiles.push_back({.rows = low, .columns = high});
            }
            if (rank >= partner && high.first != low.first) {
                tiles.push_back({.rows = high, .columns = low});
            }
        }
    }
    return tiles;
}

}  // namespace

void plan_mirroring(const RowShares& shares, int exchange, int plane, ShardDevice& device,
                    StagePlanner& planner) {
    Communicator& comm = planner.comm();
    // A tile holds almost a chunk. Its side is odd, so that its rows do not share cache sets.
    const auto side = static_cast<std::uint32_t>(std::exp2(agreed_chunk_bits(device, comm) / 2.0) - 1) | 1U;
    const std::uint64_t tile_doubles = std::min(std::uint64_t{side} * side, shares.layout.dimension());
    const auto start_of = [&](const Tile& tile, std::uint32_t row) {
        const std::uint64_t row_start = shares.find(tile.rows.first + row, plane).spot.offset;
        const std::uint32_t column =
            tile.columns.first - shares.layout.block_of_row(tile.rows.first).first_column;
        return row_start + column;
    };
    // The scratch holds two packed tiles and two received ones, and each pair is used in turn. A rank's own
    // tiles do not travel, and use all four.
    planner.use_scratch(4 * tile_doubles);
    // In each round every rank has one partner, which may be itself.
    for (int round = 0; round < comm.size(); ++round) {
        planner.begin_phase();
        const int partner = (round - comm.rank() + comm.size()) % comm.size();
        const std::vector<Tile> tiles = tiles_between(shares, comm.rank(), partner, side);
        for (std::size_t k = 0; k < tiles.size(); ++k) {
            const Tile& sent = tiles[k];
            const bool is_own = partner == comm.rank();
            const Tile updated = is_own ? sent.mirrored() : sent;
            const Spot packed{Area::scratch, k % (is_own ? 4 : 2) * tile_doubles};
            const Spot received = is_own ? packed : Spot{Area::scratch, (2 + k % 2) * tile_doubles};
            RowMoves packing;
            for (std::uint32_t row = 0; row < sent.rows.size; ++row) {
                packing.add_row(std::uint64_t{row} * sent.columns.size, sent.columns.size);
                packing.add_term({start_of(sent, row)});
            }
            // The stride reads the received tile down its columns, which transposes it.
            RowMoves adding{.stride = updated.rows.size};
            for (std::uint32_t row = 0; row < updated.rows.size; ++row) {
                adding.add_row(start_of(updated, row), updated.columns.size);
                adding.add_term({row});
            }
            planner.run(k, {.kernel = device.moves(std::move(packing)),
                            .in = {Area::y, 0},
                            .out = packed,
                            .gamma = 0,
                            .is_part_of_h = false});
            if (!is_own) {
                const std::uint64_t count = std::uint64_t{sent.rows.size} * sent.columns.size;
                planner.fetch(k + 1, {.peer = partner, .spot = packed, .count = count}, received.offset);
            }
            planner.run(k + 2, {.kernel = device.moves(std::move(adding)),
                                .in = received,
                                .out = {Area::y, 0},
                                .factor = static_cast<double>(exchange),
                                .is_part_of_h = false});
        }
    }
}

}  // namespace jade
