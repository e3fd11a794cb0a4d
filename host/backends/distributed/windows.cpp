// The opposite-spin part of a molecule's H, over ranks. Ka is an alpha string with one electron removed, and
// its parents are the rows that put one back. The product for one Ka reads and adds to all its parent rows,
// wherever they lie. So each rank takes a share of the Ka and cuts it into windows: sets of Ka whose parent
// rows fit in one buffer. One window enters a pipeline of four stages in each round:
//
//     fetch the window's rows of x;  multiply;  their owners fetch the results;  they add them to y.

#include <algorithm>
#include <array>

#include "backends/distributed/row_shares.hpp"

namespace jade {
namespace {

/// A window's buffer may take one part in this many of a shard. The pipeline's six buffers, each about half
/// full, then come to a fifth of x and y together.
constexpr std::uint64_t window_shard_divisor = 8;
/// A window's buffer may always take this many chunks, however small the shard is.
constexpr std::uint64_t least_window_chunks = 4;

// The stages of a window, counted from the one that fetches its rows of x.
constexpr std::size_t multiply_delay = 1;
constexpr std::size_t return_delay = 2;
constexpr std::size_t add_delay = 3;

/// Lays the parent rows of the two runs of strings Ka end to end, each row once and in rising order.
Window window_of(const std::array<Range, 2>& runs, const Removals& removals, const BlockLayout& layout) {
    Window window{{runs[0], runs[1]}};
    for (const Range& run : runs) {
        for (std::uint64_t k = run.begin * removals.parents_each; k < run.end * removals.parents_each; ++k) {
            const std::uint32_t row = removals.parents[k].string;
            if (layout.block_of_row(row).columns > 0) {
                window.row_offset.try_emplace(row);
            }
        }
    }
    for (auto& [row, offset] : window.row_offset) {
        offset = window.doubles;
        window.doubles += layout.block_of_row(row).columns;
    }
    return window;
}

/// This rank's windows. Under alpha-beta exchange only the terms with Kb up to Ka are computed, so the work
/// for a Ka grows with its number. The k-th Ka from the start is therefore paired with the k-th from the end,
/// and the ranks share out pairs, which cost about the same.
std::vector<Window> own_windows(const OppositeSpin& spins, const BlockLayout& layout,
                                std::uint64_t budget_doubles, const Communicator& comm) {
    const Removals& removals = spins.rows;
    const std::uint64_t strings = removals.class_start.back();
    std::uint64_t longest_row = 1;
    for (const SymmetryBlock& block : layout.blocks) {
        longest_row = std::max<std::uint64_t>(longest_row, block.columns);
    }
    const std::uint64_t pair_doubles = 2 * removals.parents_each * longest_row;
    const std::uint64_t pairs_per_window = std::max<std::uint64_t>(1, budget_doubles / pair_doubles);
    const Range own_pairs = share_of((strings + 1) / 2, comm.rank(), comm.size());
    std::vector<Window> windows;
    for (std::uint64_t first = own_pairs.begin; first < own_pairs.end; first += pairs_per_window) {
        const Range low{first, std::min(first + pairs_per_window, own_pairs.end)};
        // If the number of strings is odd, the middle one has no partner and belongs to `low` alone.
        const Range high{std::max(strings - low.end, low.end), strings - low.begin};
        windows.push_back(window_of({low, high}, removals, layout));
    }
    return windows;
}

/// Tells the rank that holds a row where the sender will leave its contribution to that row.
struct ResultNotice {
    std::uint64_t round = 0;
    std::uint64_t row = 0;
    std::uint64_t scratch_offset = 0;
};

/// The results that come to this rank in one round.
struct ReturnedRows {
    struct Piece {
        std::uint32_t row;
        Message source;
        std::uint64_t offset;  ///< In the buffer that receives the round.
    };

    [[nodiscard]] RowMoves adding_moves(const RowShares& shares) const {
        std::vector<Piece> by_row = pieces;
        std::ranges::stable_sort(by_row, {}, &Piece::row);
        RowMoves moves;
        for (std::size_t k = 0; k < by_row.size(); ++k) {
            if (k == 0 || by_row[k].row != by_row[k - 1].row) {
                moves.add_row(shares.find(by_row[k].row, 0).spot.offset, by_row[k].source.count);
            }
            moves.add_term({by_row[k].offset});
        }
        return moves;
    }

    std::vector<Piece> pieces;
    std::uint64_t doubles = 0;
};

/// Rows without terms, which zero a buffer when they run with a gamma of 0.
RowMoves zeroing_moves(std::uint64_t doubles) {
    // A row is the unit of work that threads share, so the buffer is cut into many.
    constexpr std::uint64_t row_length = 2048;
    RowMoves moves;
    for (std::uint64_t first = 0; first < doubles; first += row_length) {
        moves.add_row(first, std::min(row_length, doubles - first));
    }
    return moves;
}

}  // namespace

void plan_windows(const BlockOperator& op, const OppositeSpin& spins,
                  const std::vector<PlaneProduct>& products, const RowShares& shares, ShardDevice& device,
                  StagePlanner& planner) {
    Communicator& comm = planner.comm();
    const std::uint64_t shard_doubles = op.layout->dimension() / comm.size();
    const std::uint64_t budget_doubles = std::max(shard_doubles / window_shard_divisor,
                                                  least_window_chunks << agreed_chunk_bits(device, comm));
    const std::vector<Window> windows = own_windows(spins, *op.layout, budget_doubles, comm);
    const std::vector<ShardKernelPtr> kernels = device.windows(op, spins, windows);
    std::uint64_t window_doubles = 0;
    for (const Window& window : windows) {
        window_doubles = std::max(window_doubles, padded_doubles(window.doubles));
    }
    // The scratch holds two inputs, two outputs and two buffers of returned rows. Rounds use each pair in
    // turn.
    const auto input_of = [&](std::size_t round) { return round % 2 * window_doubles; };
    const auto output_of = [&](std::size_t round) { return (2 + round % 2) * window_doubles; };
    const ShardKernelPtr clear = device.moves(zeroing_moves(window_doubles));
    const std::uint64_t returns_start = 4 * window_doubles;
    planner.use_scratch(returns_start);

    std::vector<std::vector<ResultNotice>> notices_sent(comm.size());
    for (std::size_t round = 0; round < windows.size(); ++round) {
        for (const auto& [row, offset] : windows[round].row_offset) {
            const int owner = shares.find(row, 0).peer;
            notices_sent[owner].push_back(
                {.round = round, .row = row, .scratch_offset = output_of(round) + offset});
        }
    }
    std::vector<ReturnedRows> returns_by_round;
    std::uint64_t returned_doubles = 0;
    const auto notices_received = comm.alltoall(notices_sent);
    for (int peer = 0; peer < comm.size(); ++peer) {
        for (const auto& [round, number, offset] : notices_received[peer]) {
            const auto row = static_cast<std::uint32_t>(number);
            returns_by_round.resize(std::max(returns_by_round.size(), round + 1));
            ReturnedRows& returns = returns_by_round[round];
            const Message source{
                .peer = peer, .spot = {Area::scratch, offset}, .count = shares.find(row, 0).count};
            returns.pieces.push_back({.row = row, .source = source, .offset = returns.doubles});
            returns.doubles += source.count;
            returned_doubles = std::max(returned_doubles, returns.doubles);
        }
    }

    for (const auto& [factor, from, to] : products) {
        planner.begin_phase();
        for (std::size_t round = 0; round < windows.size(); ++round) {
            for (const auto& [row, offset] : windows[round].row_offset) {
                planner.fetch(round, shares.find(row, from), input_of(round) + offset);
            }
            const Spot in{Area::scratch, input_of(round)};
            const Spot out{Area::scratch, output_of(round)};
            planner.run(round + multiply_delay,
                        {.kernel = clear, .in = in, .out = out, .gamma = 0, .is_part_of_h = false});
            planner.run(round + multiply_delay,
                        {.kernel = kernels[round], .in = in, .out = out, .factor = factor});
        }
        for (std::size_t round = 0; round < returns_by_round.size(); ++round) {
            const std::uint64_t buffer = returns_start + round % 2 * returned_doubles;
            for (const ReturnedRows::Piece& piece : returns_by_round[round].pieces) {
                planner.fetch(round + return_delay, piece.source, buffer + piece.offset);
            }
            planner.run(round + add_delay,
                        {.kernel = device.moves(returns_by_round[round].adding_moves(shares)),
                         .in = {Area::scratch, buffer},
                         .out = {Area::y, to * shares.plane_doubles_of(comm.rank())},
                         .is_part_of_h = false});
        }
    }
}

}  // namespace jade
