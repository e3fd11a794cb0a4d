#include "backends/distributed/halo.hpp"

#include <algorithm>
#include <map>
#include <span>
#include <tuple>

namespace jade {
namespace {

/// A message costs about as much as this many doubles, so two rows that are no further apart travel as one
/// run, with what lies between them.
constexpr std::uint64_t bridged_doubles = 256;

/// Runs that are this long on average are sent where they lie, since packing would cost more than it saves.
constexpr std::uint64_t long_run_doubles = 1 << 13;

// The stages of a load, counted from the one that packs it.
constexpr std::size_t travel_delay = 1;
constexpr std::size_t apply_delay = 2;

/// Doubles that a rank needs for one load of its buffer.
struct HaloRun {
    std::uint64_t load = 0;
    std::uint64_t offset = 0;  ///< In the holder's x.
    std::uint64_t count = 0;
};

using RunsByPeer = std::vector<std::vector<HaloRun>>;

/// Plans the messages for the runs that peers ask for, and returns each message's load and length. The runs
/// of a peer's load are packed into one message. There are two outboxes, which loads use in turn. If many
/// peers ask at once and an outbox is full, the other runs go one by one.
RunsByPeer plan_sends(const RunsByPeer& asked, std::uint64_t buffer_doubles, ShardDevice& device,
                      StagePlanner& planner) {
    // Threads share out whole rows of a RowMoves, and a GPU pads them to one length, so runs are cut.
    constexpr std::uint64_t longest_row = 1024;
    struct Outbox {
        RowMoves packing;
        std::uint64_t filled = 0;
    };
    const auto start_of = [&](std::uint64_t load) { return (2 + load % 2) * buffer_doubles; };
    std::map<std::uint64_t, Outbox> outboxes;
    RunsByPeer sent(asked.size());
    for (int peer = 0; peer < std::ssize(asked); ++peer) {
        for (auto first = asked[peer].begin(), end = first; first != asked[peer].end(); first = end) {
            const std::uint64_t load = first->load;
            std::uint64_t doubles = 0;
            for (; end != asked[peer].end() && end->load == load; ++end) {
                doubles += end->count;
            }
            const std::span<const HaloRun> runs(first, end);
            const auto send = [&](const Spot& spot, std::uint64_t count) {
                planner.send(load + travel_delay, {peer, spot, count});
                sent[peer].push_back({.load = load, .count = count});
            };
            Outbox& outbox = outboxes[load];
            if (runs.size() == 1 || doubles >= runs.size() * long_run_doubles ||
                outbox.filled + doubles > buffer_doubles) {
                for (const HaloRun& run : runs) {
                    send({Area::x, run.offset}, run.count);
                }
                continue;
            }
            send({Area::scratch, start_of(load) + outbox.filled}, doubles);
            for (const HaloRun& run : runs) {
                for (std::uint64_t done = 0; done < run.count; done += longest_row) {
                    outbox.packing.add_row(outbox.filled + done, std::min(longest_row, run.count - done));
                    outbox.packing.add_term({run.offset + done});
                }
                outbox.filled += run.count;
            }
        }
    }
    for (auto& [load, outbox] : outboxes) {
        if (outbox.filled > 0) {
            planner.use_scratch(start_of(load) + outbox.filled);
            planner.run(load, {.kernel = device.moves(std::move(outbox.packing)),
                               .in = {Area::x, 0},
                               .out = {Area::scratch, start_of(load)},
                               .gamma = 0,
                               .is_part_of_h = false});
        }
    }
    return sent;
}

/// A load's messages fill its buffer from the start, from the peer after this rank on.
void plan_receives(const RunsByPeer& coming, std::uint64_t buffer_doubles, StagePlanner& planner) {
    const Communicator& comm = planner.comm();
    std::map<std::uint64_t, std::uint64_t> filled;  // By load.
    for (int ranks_ahead = 1; ranks_ahead < comm.size(); ++ranks_ahead) {
        const int peer = (comm.rank() + ranks_ahead) % comm.size();
        for (const HaloRun& message : coming[peer]) {
            const Spot spot{Area::scratch, message.load % 2 * buffer_doubles + filled[message.load]};
            planner.receive(message.load + travel_delay, {peer, spot, message.count});
            planner.use_scratch(spot.offset + message.count);
            filled[message.load] += message.count;
        }
    }
}

RowMoves as_moves(std::span<HaloTerm> terms, const std::shared_ptr<const ColumnMaps>& maps) {
    std::ranges::stable_sort(terms, {}, &HaloTerm::target);
    RowMoves moves{.maps = maps};
    moves.terms.reserve(terms.size());
    for (const HaloTerm& term : terms) {
        if (moves.rows.empty() || moves.rows.back().target != term.target) {
            moves.add_row(term.target, term.length);
        }
        moves.add_term(term.term);
    }
    return moves;
}

}  // namespace

void plan_halo(std::vector<HaloTerm> terms, const std::shared_ptr<const ColumnMaps>& maps,
               std::uint64_t buffer_doubles, ShardDevice& device, StagePlanner& planner) {
    planner.begin_phase();
    Communicator& comm = planner.comm();
    // Each rank starts with the peer after itself, so that they do not all ask the same one at once.
    std::ranges::stable_sort(terms, {}, [&](const HaloTerm& entry) {
        const int ranks_ahead = (entry.peer - comm.rank() + comm.size()) % comm.size();
        return std::tuple(ranks_ahead, entry.term.source);
    });
    for (const HaloTerm& entry : terms) {
        buffer_doubles = std::max<std::uint64_t>(buffer_doubles, entry.source_length);
    }
    RunsByPeer wanted(comm.size());
    for (std::size_t first = 0, load = 0; first < terms.size(); ++load) {
        const std::uint64_t buffer = load % 2 * buffer_doubles;
        std::uint64_t filled = 0;
        // The buffer so far ends with the x of rank `peer`, up to offset `reached`.
        int peer = -1;
        std::uint64_t reached = 0;
        std::size_t end = first;
        for (; end < terms.size(); ++end) {
            HaloTerm& entry = terms[end];
            const bool continues_run = entry.peer == peer && entry.term.source <= reached + bridged_doubles;
            const std::uint64_t from = continues_run ? reached : entry.term.source;
            const std::uint64_t to = std::max(from, entry.term.source + entry.source_length);
            if (filled + (to - from) > buffer_doubles) {
                break;
            }
            if (continues_run) {
                wanted[entry.peer].back().count += to - from;
            } else {
                wanted[entry.peer].push_back({.load = load, .offset = from, .count = to - from});
            }
            filled += to - from;
            peer = entry.peer;
            reached = to;
            // The source becomes an offset in the buffer, where `filled` stands for the peer's `to`.
            entry.term.source = filled - (to - entry.term.source);
        }
        planner.run(load + apply_delay, {.kernel = device.moves(as_moves({&terms[first], end - first}, maps)),
                                         .in = {Area::scratch, buffer},
                                         .out = {Area::y, 0}});
        first = end;
    }
    const RunsByPeer sent = plan_sends(comm.alltoall(wanted), buffer_doubles, device, planner);
    plan_receives(comm.alltoall(sent), buffer_doubles, planner);
}

}  // namespace jade
