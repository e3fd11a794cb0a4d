// Shards a Pauli sum. A rank's run of chunks splits into aligned slabs whose sizes are powers of two: one
// slab, if the number of ranks is a power of two. Flips that stay inside a slab go to the ordinary kernel.
// The others go to swaps of the rank bits (bit_swap.hpp) as far as that sends less. Any flip that is left
// adds one chunk to another, and each chunk of another rank is fetched once for all its uses.

#include <algorithm>
#include <bit>
#include <iterator>
#include <map>
#include <utility>

#include "backends/distributed/bit_swap.hpp"
#include "backends/distributed/buffer_sizes.hpp"
#include "spaces/pauli_tiles/swizzle.hpp"

namespace jade {
namespace {

/// Swizzled shards may send this share more than plain ones.
constexpr double traffic_for_swizzling = 0.1;

/// A chunk has no fewer doubles than the Pauli kernel needs, unless the whole vector has fewer.
ChunkShares share_chunks(int bits, const ShardDevice::Sizes& sizes, const Communicator& comm) {
    ChunkShares shares{
        .bits = bits, .rank = comm.rank(), .starts = std::vector<std::uint64_t>(comm.size() + 1)};
    shares.chunk_bits =
        std::min(pauli_chunk_bits(shares.shard_bits(), sizes.least_bits, sizes.chunk_bits), bits);
    shares.starts = even_starts(std::uint64_t{1} << (bits - shares.chunk_bits), comm.size());
    return shares;
}

/// The groups that flip the same bits of a chunk's number, and so read the same source chunk.
std::map<std::uint64_t, Restriction> by_pattern(const Groups& groups, int chunk_bits) {
    std::map<std::uint64_t, Restriction> patterns;
    for (const FlipGroup* group : groups) {
        patterns.try_emplace(group->flip >> chunk_bits, lowest_bits(chunk_bits)).first->second.add(*group);
    }
    return patterns;
}

/// The doubles of other ranks that this one would fetch for these groups.
std::uint64_t doubles_fetched(const Groups& groups, const ChunkShares& shares) {
    const Range own = shares.own_chunks();
    std::vector<bool> is_at_hand(shares.starts.back());
    std::fill_n(is_at_hand.begin() + static_cast<std::ptrdiff_t>(own.begin), own.end - own.begin, true);
    std::uint64_t chunks = 0;
    for (const auto& [pattern, restriction] : by_pattern(groups, shares.chunk_bits)) {
        for (std::uint64_t chunk = own.begin; chunk < own.end; ++chunk) {
            if (!is_at_hand[chunk ^ pattern] && !restriction.cancels_at(chunk << shares.chunk_bits)) {
                is_at_hand[chunk ^ pattern] = true;
                ++chunks;
            }
        }
    }
    return chunks << shares.chunk_bits;
}

/// Which groups go to which swap.
struct Division {
    std::vector<std::pair<BitSwap, Groups>> swaps;
    Groups left;
    double doubles_sent = 0;  ///< In a step, by all ranks.
};

/// Adds swaps for as long as each lowers what is sent. Collective.
Division divide(const FlipGroups& op, const ChunkShares& shares, const ShardDevice::Sizes& sizes,
                Communicator& comm) {
    const auto on_all_ranks = [&](std::uint64_t doubles) {
        return comm.allreduce_sum({static_cast<double>(doubles)})[0];
    };
    const std::uint64_t least_joining_flip = shares.least_joining_flip();
    Division division;
    Groups joining;
    for (const FlipGroup& group : op.groups) {
        (group.flip < least_joining_flip ? division.left : joining).push_back(&group);
    }
    double fetched = on_all_ranks(doubles_fetched(joining, shares));
    while (const std::optional<BitSwap> swap = BitSwap::choose(joining, shares, sizes)) {
        Groups covered;
        Groups others;
        std::ranges::partition_copy(joining, std::back_inserter(covered), std::back_inserter(others),
                                    [&](const FlipGroup* group) { return swap->covers(*group); });
        const double swapped = on_all_ranks(swap->doubles_moved());
        const double still_fetched = on_all_ranks(doubles_fetched(others, shares));
        if (swapped + still_fetched >= fetched) {
            break;
        }
        division.swaps.emplace_back(*swap, std::move(covered));
        division.doubles_sent += swapped;
        joining = std::move(others);
        fetched = still_fetched;
    }
    division.left.insert(division.left.end(), joining.begin(), joining.end());
    division.doubles_sent += fetched;
    return division;
}

/// Each slab has the most chunks that start aligned and fit in the rest of the run.
std::vector<Range> slabs_of(const Range& chunks) {
    std::vector<Range> slabs;
    for (std::uint64_t first = chunks.begin; first < chunks.end; first = slabs.back().end) {
        const int fitting_bits = 63 - std::countl_zero(chunks.end - first);
        slabs.push_back(
            {first, first + (std::uint64_t{1} << std::min(std::countr_zero(first), fitting_bits))});
    }
    return slabs;
}

OwnPart own_part(const Groups& groups, const Range& slab, const ChunkShares& shares, ShardDevice& device) {
    const std::uint64_t doubles = (slab.end - slab.begin) << shares.chunk_bits;
    Restriction inside(doubles - 1);
    for (const FlipGroup* group : groups) {
        if (group->flip < doubles) {
            inside.add(*group);
        }
    }
    return {.passes = device.flip_passes(inside.at(slab.begin << shares.chunk_bits)),
            .offset = (slab.begin - shares.own_chunks().begin) << shares.chunk_bits,
            .doubles = doubles};
}

/// Plans the flips that leave a slab.
void plan_fetches(const Groups& groups, const ChunkShares& shares, ShardDevice& device,
                  StagePlanner& planner) {
    const Range own = shares.own_chunks();
    const int chunk_bits = shares.chunk_bits;
    auto patterns = by_pattern(groups, chunk_bits);
    // The operations that read each source chunk. The key counts on from this rank's first chunk, and wraps
    // around, so that the ranks do not all ask the same peer at once.
    std::map<std::uint64_t, std::vector<Operation>> by_source;
    const std::uint64_t chunk_mask = shares.starts.back() - 1;
    for (const auto& [first, end] : slabs_of(own)) {
        // A flip leaves the slab if it is at least as large as the slab.
        for (auto entry = patterns.lower_bound(end - first); entry != patterns.end(); ++entry) {
            auto& [pattern, restriction] = *entry;
            for (std::uint64_t chunk = first; chunk < end; ++chunk) {
                if (!restriction.cancels_at(chunk << chunk_bits)) {
                    by_source[((chunk ^ pattern) - own.begin) & chunk_mask].push_back(
                        {.kernel = restriction.kernel_at(chunk << chunk_bits, device),
                         .out = {Area::y, (chunk - own.begin) << chunk_bits}});
                }
            }
        }
    }

    // Stage k fetches the k-th chunk from another rank, and the next stage uses it.
    std::size_t fetched = 0;
    for (auto& [distance, operations] : by_source) {
        const std::uint64_t source = (own.begin + distance) & chunk_mask;
        const int peer = owner_of(shares.starts, source);
        Spot in{Area::x, (source - shares.starts[peer]) << chunk_bits};
        if (peer != shares.rank) {
            const Spot buffer{Area::scratch, fetched % 2 << chunk_bits};
            planner.fetch(fetched, {.peer = peer, .spot = in, .count = std::uint64_t{1} << chunk_bits},
                          buffer.offset);
            in = buffer;
            ++fetched;
        }
        for (Operation& operation : operations) {
            operation.in = in;
            planner.run(fetched, std::move(operation));
        }
    }
}

}  // namespace

ShardSchedule shard_schedule(const PauliSum& sum, ShardDevice& device, Communicator& comm) {
    const FlipGroups op = group_by_flip(sum);
    // Ranks on different processors must still cut the vector alike.
    const ShardDevice::Sizes sizes{
        .least_bits = static_cast<int>(comm.allreduce_max(device.sizes().least_bits)),
        .chunk_bits = agreed_chunk_bits(device, comm),
        .likes_swizzling = !comm.allreduce_or(!device.sizes().likes_swizzling)};
    const ChunkShares shares = share_chunks(op.bits, sizes, comm);
    const Range doubles = shares.doubles_of(comm.rank());
    const std::uint64_t row_doubles = sum.is_real() ? 1 : 2;
    const std::uint64_t least_doubles = std::max(std::uint64_t{1} << sizes.least_bits, shard_line_doubles);
    ShardSchedule schedule{.layout = {.rows = {doubles.begin / row_doubles, doubles.end / row_doubles},
                                      .row_doubles = row_doubles,
                                      .doubles = std::max(doubles.end - doubles.begin, least_doubles)}};

    Division division = divide(op, shares, sizes, comm);
    FlipGroups swizzled_op;
    if (sizes.likes_swizzling && shares.chunk_bits >= swizzle_block_bits) {
        // Swizzling keeps every double in its chunk, and leaves flips of the rank bits as they are. But it
        // widens other flips, which may then not fit a swap.
        swizzled_op = swizzled(op, shares.shard_bits());
        Division other = divide(swizzled_op, shares, sizes, comm);
        if (other.doubles_sent <= (1 + traffic_for_swizzling) * division.doubles_sent) {
            division = std::move(other);
            schedule.layout.swizzled_bits = shares.shard_bits();
        }
    }

    StagePlanner planner(comm);
    for (const auto& [swap, groups] : division.swaps) {
        swap.plan(groups, device, planner);
    }
    plan_fetches(division.left, shares, device, planner);
    schedule.joining = std::move(planner).finish(schedule.scratch_doubles);
    for (const Range& slab : slabs_of(shares.own_chunks())) {
        schedule.own.push_back(own_part(division.left, slab, shares, device));
    }
    schedule.any_rank_alternates = comm.allreduce_or(schedule.alternates());
    return schedule;
}

}  // namespace jade
