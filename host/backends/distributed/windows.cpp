// The opposite-spin part of a molecule's H, over ranks. Ka is an alpha string with one electron removed, and
// its parents are the rows that put one back. The product for one Ka reads and adds to all its parent rows,
// wherever they lie. So each rank takes a share of the Ka, a window of them in each round
// (window_rounds.hpp). It uses its own rows in place. The others are ghost rows, in a box behind x and a box
// behind y.
//
// A round takes five stages, and each transfer leads from a box of y to a box of x, in one message a peer:
//
//     pack the rows of x that are lent;  send them;  multiply;  send the sums back;  add them to y.
//
// The last stage is also the first of the next round with those boxes. Odd rounds have boxes of their own and
// run one stage later, so one round computes while the other travels.

#include "backends/distributed/windows.hpp"

#include <algorithm>
#include <map>

namespace jade {
namespace {

/// Rows laid end to end in a box.
struct Box {
    Box(const std::vector<LentRow>& rows, const BlockLayout& layout, std::uint64_t first) : end(first) {
        for (const auto& [peer, row] : rows) {
            if (messages.empty() || messages.back().peer != peer) {
                messages.push_back({.peer = peer, .spot = {.offset = end}});
            }
            offsets.push_back(end);
            messages.back().count += layout.block_of_row(row).columns;
            end += layout.block_of_row(row).columns;
        }
    }

    /// One message for each peer, if the box lies behind the plane that starts at `plane`.
    [[nodiscard]] std::vector<Message> messages_at(const Spot& plane) const {
        std::vector<Message> placed = messages;
        for (Message& message : placed) {
            message.spot = {plane.area, plane.offset + message.spot.offset};
        }
        return placed;
    }

    // Offsets count from the start of the plane.
    std::vector<std::uint64_t> offsets;  ///< Of each row.
    std::vector<Message> messages;
    std::uint64_t end;
};

Window window_of(const WindowRound& round, const Box& ghosts, const Removals& removals,
                 const RowShares& shares, int rank) {
    Window window;
    for (const std::uint32_t number : round.strings) {
        if (window.owners.empty() || window.owners.back().end != number) {
            window.owners.push_back({number, number});
        }
        ++window.owners.back().end;
        for (const Parent& parent : removals.parents_of(number)) {
            const std::uint32_t row = parent.string;
            if (const Message place = shares.find(row, 0); place.peer == rank && place.count > 0) {
                window.row_offset.emplace(row, place.spot.offset);
            }
        }
    }
    for (std::size_t k = 0; k < round.borrowed.size(); ++k) {
        window.row_offset.emplace(round.borrowed[k].row, ghosts.offsets[k]);
    }
    return window;
}

/// Copies the lent rows from their plane into their box.
RowMoves packing_moves(const std::vector<LentRow>& lent, const Box& box, const RowShares& shares) {
    RowMoves moves;
    for (std::size_t k = 0; k < lent.size(); ++k) {
        const Message place = shares.find(lent[k].row, 0);
        moves.add_row(box.offsets[k], place.count);
        moves.add_term({place.spot.offset});
    }
    return moves;
}

/// Adds the lent rows from their box to their plane. A row may come back from several peers.
RowMoves adding_moves(const std::vector<LentRow>& lent, const Box& box, const RowShares& shares) {
    std::map<std::uint32_t, std::vector<std::uint64_t>> sources_by_row;
    for (std::size_t k = 0; k < lent.size(); ++k) {
        sources_by_row[lent[k].row].push_back(box.offsets[k]);
    }
    RowMoves moves;
    for (const auto& [row, sources] : sources_by_row) {
        const Message place = shares.find(row, 0);
        moves.add_row(place.spot.offset, place.count);
        for (const std::uint64_t source : sources) {
            moves.add_term({source});
        }
    }
    return moves;
}

/// Rows without terms, which zero a box when they run with a gamma of 0.
RowMoves zeroing_moves(const Box& box) {
    RowMoves moves;
    for (std::size_t k = 0; k < box.offsets.size(); ++k) {
        moves.add_row(box.offsets[k],
                      (k + 1 < box.offsets.size() ? box.offsets[k + 1] : box.end) - box.offsets[k]);
    }
    return moves;
}

}  // namespace

std::uint64_t ghost_doubles_for(const WindowRounds& dealt) {
    return std::min<std::uint64_t>(dealt.rounds.size(), 2) * padded_doubles(dealt.most_doubles);
}

void plan_windows(const BlockOperator& op, const OppositeSpin& spins, const WindowRounds& dealt,
                  const std::vector<PlaneProduct>& products, const RowShares& shares, ShardDevice& device,
                  StagePlanner& planner) {
    const int rank = planner.comm().rank();
    const auto box_of = [&](const std::vector<LentRow>& rows, std::size_t round) {
        return Box(rows, shares.layout,
                   shares.plane_doubles_of(rank) + round % 2 * padded_doubles(dealt.most_doubles));
    };
    std::vector<Window> windows;
    for (std::size_t number = 0; number < dealt.rounds.size(); ++number) {
        // In a round without strings of its own, a rank only lends.
        if (const WindowRound& round = dealt.rounds[number]; !round.strings.empty()) {
            windows.push_back(window_of(round, box_of(round.borrowed, number), spins.rows, shares, rank));
        }
    }
    const std::vector<ShardKernelPtr> kernels = device.windows(op, spins, windows);

    for (const auto& [factor, from, to] : products) {
        planner.begin_phase();
        const Spot x{Area::x, from * shares.plane_stride_of(rank)};
        const Spot y{Area::y, to * shares.plane_stride_of(rank)};
        const auto move = [&](std::size_t stage, RowMoves moves, double gamma) {
            if (!moves.rows.empty()) {
                planner.run(stage, {device.moves(std::move(moves)), x, y, 1, gamma, /*is_part_of_h=*/false});
            }
        };
        const auto transfer = [&](std::size_t stage, const Box& sent, const Box& received) {
            for (const Message& message : sent.messages_at(y)) {
                planner.send(stage, message);
            }
            for (const Message& message : received.messages_at(x)) {
                planner.receive(stage, message);
            }
        };
        auto kernel = kernels.begin();
        for (std::size_t number = 0; number < dealt.rounds.size(); ++number) {
            const WindowRound& round = dealt.rounds[number];
            const Box borrowed = box_of(round.borrowed, number);
            const Box lent = box_of(round.lent, number);
            const std::size_t first = number / 2 * 4 + number % 2;
            move(first, packing_moves(round.lent, lent, shares), 0);
            transfer(first + 1, lent, borrowed);
            move(first + 2, zeroing_moves(borrowed), 0);
            if (!round.strings.empty()) {
                planner.run(first + 2, {.kernel = *kernel++, .in = x, .out = y, .factor = factor});
            }
            transfer(first + 3, borrowed, lent);
            move(first + 4, adding_moves(round.lent, lent, shares), 1);
        }
    }
}

}  // namespace jade
