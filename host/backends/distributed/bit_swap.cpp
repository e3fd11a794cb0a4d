#include "backends/distributed/bit_swap.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <utility>

#include "backends/distributed/buffer_sizes.hpp"

namespace jade {
namespace {

/// Groups that fetch the same chunks, so that a swap saves nothing unless it covers them all.
struct SharedFetch {
    std::uint64_t flips = 0;  ///< Every bit that one of them flips.
    double vectors = 0;       ///< Roughly what they send.
};

std::map<std::uint64_t, SharedFetch> shared_fetches(const Groups& groups, int shard_bits) {
    std::map<std::uint64_t, SharedFetch> fetches;
    for (const FlipGroup* group : groups) {
        // Lower flips join ranks only if their number is no power of two, and only near a shard's ends.
        const std::uint64_t on_ranks = group->flip & ~lowest_bits(shard_bits);
        const std::uint64_t pattern = on_ranks != 0 ? on_ranks : std::bit_floor(group->flip);
        fetches[pattern].flips |= group->flip;
        fetches[pattern].vectors = std::min(1.0, std::ldexp(static_cast<double>(pattern), -shard_bits));
    }
    return fetches;
}

}  // namespace

std::optional<BitSwap> BitSwap::choose(const Groups& groups, const ChunkShares& shares,
                                       const ShardDevice::Sizes& sizes) {
    const int shard_bits = shares.shard_bits();
    const PieceBits piece = piece_bits_for(shard_bits, sizes.least_bits, sizes.chunk_bits);
    if (groups.empty() || shard_bits < piece.preferred) {
        return std::nullopt;
    }
    std::uint64_t free_bits = (lowest_bits(shares.bits) & ~lowest_bits(shard_bits)) | lowest_bits(piece.run);
    if (std::popcount(free_bits) > piece.most) {
        return std::nullopt;
    }
    const auto fetches = shared_fetches(groups, shard_bits);
    for (std::uint64_t best = free_bits; best != 0;) {
        free_bits |= std::exchange(best, 0);
        double most_saved = 0;  // For each bit that is added.
        for (const auto& [pattern, fetch] : fetches) {
            const int added = std::popcount(fetch.flips & ~free_bits);
            if (added > 0 && std::popcount(free_bits) + added <= piece.most &&
                fetch.vectors / added > most_saved) {
                most_saved = fetch.vectors / added;
                best = fetch.flips;
            }
        }
    }
    while (std::popcount(free_bits) < piece.preferred) {
        free_bits |= free_bits + 1;  // The lowest bit that is not yet free lengthens the runs.
    }
    return BitSwap(shares, free_bits);
}

std::uint64_t BitSwap::piece_doubles() const {
    return std::uint64_t{1} << std::popcount(free_bits_);
}

std::uint64_t BitSwap::pieces() const {
    return (std::uint64_t{1} << shares_.bits) / piece_doubles();
}

std::uint64_t BitSwap::origin_of(std::uint64_t piece) const {
    return deposit_bits(piece, ~free_bits_);
}

/// How many of the piece's doubles have a lower index. It is a binary search, one free bit at a time.
std::uint64_t BitSwap::places_before(std::uint64_t piece, std::uint64_t index) const {
    std::uint64_t last = origin_of(piece);
    if (last >= index) {
        return 0;
    }
    for (std::uint64_t left = free_bits_; left != 0; left ^= std::bit_floor(left)) {
        if (const std::uint64_t further = last | std::bit_floor(left); further < index) {
            last = further;
        }
    }
    return extract_bits(last, free_bits_) + 1;
}

BitSwap::Part BitSwap::part_of(std::uint64_t piece, int holder) const {
    const Range held = shares_.doubles_of(holder);
    return {piece, {places_before(piece, held.begin), places_before(piece, held.end)}};
}

std::uint64_t BitSwap::offset_of(std::uint64_t piece, std::uint64_t place) const {
    return (origin_of(piece) | deposit_bits(place, free_bits_)) - shares_.doubles_of(shares_.rank).begin;
}

std::uint64_t BitSwap::doubles_moved() const {
    std::uint64_t foreign = 0;
    for (std::uint64_t piece = shares_.rank; piece < pieces(); piece += shares_.ranks()) {
        foreign += piece_doubles() - part_of(piece, shares_.rank).size();
    }
    return 2 * foreign;
}

std::vector<std::vector<BitSwap::Part>> BitSwap::own_parts_by_round() const {
    std::vector<std::vector<Part>> rounds;
    for (std::uint64_t piece = 0; piece < pieces(); ++piece) {
        rounds.resize(piece / shares_.ranks() + 1);
        if (const Part part = part_of(piece, shares_.rank); part.size() > 0) {
            rounds.back().push_back(part);
        }
    }
    return rounds;
}

/// Moves this rank's parts of a round between its shard and a buffer, where they lie end to end. Rounds that
/// differ only by a shift share a kernel.
class BitSwap::Packing {
public:
    enum class Direction { from_x, into_y };

    Packing(const BitSwap& swap, ShardDevice& device, Direction direction)
        : swap_(swap), device_(device), is_packing_(direction == Direction::from_x) {}

    [[nodiscard]] Operation operation(const std::vector<Part>& parts, const Spot& buffer) {
        std::uint64_t base = ~std::uint64_t{0};
        for (const Part& part : parts) {
            base = std::min(base, swap_.offset_of(part.piece, part.places.begin));
        }
        std::vector<std::uint64_t> shape;
        for (const auto& [piece, places] : parts) {
            shape.insert(shape.end(),
                         {swap_.offset_of(piece, places.begin) - base, places.begin, places.end});
        }
        ShardKernelPtr& kernel = kernels_[shape];
        if (!kernel) {
            kernel = device_.moves(moves(parts, base));
        }
        // The step's factor is applied by the rank that holds y, since it depends on that rank's own passes.
        return is_packing_
                   ? Operation{kernel, {Area::x, base}, buffer, 1, /*gamma=*/0, /*is_part_of_h=*/false}
                   : Operation{kernel, buffer, {Area::y, base}};
    }

private:
    [[nodiscard]] RowMoves moves(const std::vector<Part>& parts, std::uint64_t base) const {
        // Threads share out whole rows, so long runs are cut.
        constexpr int longest_row_bits = 12;
        const std::uint64_t length =
            std::uint64_t{1} << std::min(
                {std::countr_one(swap_.free_bits_), swap_.shares_.chunk_bits, longest_row_bits});
        RowMoves op;
        std::uint64_t in_buffer = 0;
        for (const auto& [piece, places] : parts) {
            for (std::uint64_t place = places.begin; place < places.end; place += length) {
                const std::uint64_t in_shard = swap_.offset_of(piece, place) - base;
                op.add_row(is_packing_ ? in_buffer : in_shard, length);
                op.add_term({.source = is_packing_ ? in_shard : in_buffer});
                in_buffer += length;
            }
        }
        return op;
    }

    const BitSwap& swap_;
    ShardDevice& device_;
    bool is_packing_;
    std::map<std::vector<std::uint64_t>, ShardKernelPtr> kernels_;
};

// A round takes five stages: pack x, gather, multiply, send back, add to y. Its transfers always lead from an
// outbox to an inbox, and its last stage is also the first of the next round with those two buffers. Odd
// rounds have buffers of their own and run one stage later, so one round computes while the other travels.
void BitSwap::plan(const Groups& groups, ShardDevice& device, StagePlanner& planner) const {
    const std::vector<std::vector<Part>> rounds = own_parts_by_round();
    std::uint64_t box_doubles = piece_doubles();
    for (const std::vector<Part>& parts : rounds) {
        std::uint64_t doubles = 0;
        for (const Part& part : parts) {
            doubles += part.size();
        }
        box_doubles = std::max(box_doubles, doubles);
    }
    box_doubles = padded_doubles(box_doubles);
    planner.use_scratch(4 * box_doubles);

    Restriction restriction(free_bits_, groups);
    Packing packing(*this, device, Packing::Direction::from_x);
    Packing adding(*this, device, Packing::Direction::into_y);
    const auto is_contiguous = [&](const Part& part) {
        return offset_of(part.piece, part.places.end - 1) - offset_of(part.piece, part.places.begin) <
               part.size();
    };
    for (std::size_t round = 0; round < rounds.size(); ++round) {
        const std::size_t first = round / 2 * 4 + round % 2;
        const auto outbox = [&](std::uint64_t place) {
            return Spot{Area::scratch, round % 2 * box_doubles + place};
        };
        const auto inbox = [&](std::uint64_t place) { return outbox(2 * box_doubles + place); };

        // As a holder of parts.
        const std::vector<Part>& parts = rounds[round];
        const bool is_packed = !std::ranges::all_of(parts, is_contiguous);
        if (is_packed) {
            planner.run(first, packing.operation(parts, outbox(0)));
        }
        std::uint64_t in_box = 0;
        for (const Part& part : parts) {
            const int worker = static_cast<int>(part.piece % shares_.ranks());
            const Spot in_x{Area::x, offset_of(part.piece, part.places.begin)};
            planner.send(first + 1, {worker, is_packed ? outbox(in_box) : in_x, part.size()});
            planner.receive(first + 3, {worker, inbox(in_box), part.size()});
            in_box += part.size();
        }
        if (!parts.empty()) {
            planner.run(first + 4, adding.operation(parts, inbox(0)));
        }

        // As the rank that works on a piece.
        const std::uint64_t piece = round * shares_.ranks() + shares_.rank;
        if (piece >= pieces()) {
            continue;
        }
        for (int holder = 0; holder < shares_.ranks(); ++holder) {
            if (const Part part = part_of(piece, holder); part.size() > 0) {
                planner.receive(first + 1, {holder, inbox(part.places.begin), part.size()});
                planner.send(first + 3, {holder, outbox(part.places.begin), part.size()});
            }
        }
        planner.run(first + 2, {.kernel = restriction.kernel_at(origin_of(piece), device),
                                .in = inbox(0),
                                .out = outbox(0),
                                .gamma = 0,
                                .is_part_of_h = false});
    }
    planner.begin_phase();
}

}  // namespace jade
