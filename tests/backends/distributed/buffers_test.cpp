#include <fmt/core.h>
#include <gmock/gmock.h>

#include <functional>
#include <set>

#include "backends/cpu/cpu_shard_device.hpp"
#include "backends/distributed/distributed_backend.hpp"
#include "backends/distributed/window_rounds.hpp"
#include "helpers/random_operators.hpp"
#include "helpers/run_plan.hpp"
#include "helpers/thread_ranks.hpp"

namespace jade::test {
namespace {

constexpr CpuSettings tiny_chunks{.cache_bytes = 2 << 10, .grain = 512};

Sector first_sector(const Hamiltonian& hamiltonian, const std::string& state) {
    return planned_space(hamiltonian, parse_state(state, hamiltonian.data()), 10).sectors.at(0);
}

Sector hydrogen_chain(const std::string& state) {
    return first_sector(Hamiltonian::load(JADE_SOURCE_DIR "/examples/h8.fcidump"), state);
}

/// Calls `check` on every rank with its schedule, and with the bytes that the memory check allows for it.
void for_each_schedule(const Sector& sector, int ranks, const CpuSettings& settings,
                       const std::function<void(const ShardSchedule&, double)>& check) {
    SCOPED_TRACE(fmt::format("{} on {} ranks", sector.space.name, ranks));
    const SpaceOperator op = sector.build().op;
    const double vector_bytes = sector.space.dimension * (sector.space.is_real ? 16 : 32);
    const int chunk_bits = cpu_chunk_bits(settings);
    // The tables and the entries, of 20 bytes each, are no part of a schedule's arrays.
    const double allowed = bytes_per_rank(vector_bytes, sector.space, ranks, chunk_bits) -
                           sector.space.table_bytes - 20 * sector.space.stored_entries / ranks;
    run_on_ranks(ranks, [&](const std::shared_ptr<Communicator>& comm) {
        const auto device = make_cpu_shard_device(settings, comm);
        std::visit(
            [&](const auto& form) {
                if constexpr (requires { shard_schedule(*form, *device, *comm); }) {
                    check(shard_schedule(*form, *device, *comm), allowed);
                } else {
                    ADD_FAILURE() << "it cannot be sharded";
                }
            },
            op.form);
    });
}

TEST(ShardBuffers, KeepWithinTheMemoryCheck) {
    const auto expect_within = [](const ShardSchedule& schedule, double allowed) {
        // Shards end with whole rows, and arrays with spare cache lines.
        constexpr double rounding_bytes = 2048;
        const auto doubles = static_cast<double>(2 * schedule.layout.doubles + schedule.scratch_doubles);
        EXPECT_LE(doubles * sizeof(double), allowed + rounding_bytes);
    };
    for (const int ranks : {3, 4}) {
        for_each_schedule(first_sector(Hamiltonian::load("ising:22,hz=0.3"), "plus"), ranks, {},
                          expect_within);
        for_each_schedule(first_sector(Hamiltonian::load("xxz:14,disorder=1"), "neel"), ranks, tiny_chunks,
                          expect_within);
        for_each_schedule(first_sector(random_matrix({.rows = 3000}, 1), "random"), ranks, tiny_chunks,
                          expect_within);
        for (const char* state : {"hf", "det:222ab000"}) {
            for_each_schedule(hydrogen_chain(state), ranks, tiny_chunks, expect_within);
        }
    }
}

TEST(ShardBuffers, APeersRowsTravelAsOneMessage) {
    const auto expect_one_each = [](const ShardSchedule& schedule, double /*allowed*/) {
        std::size_t messages = 0;
        for (const Stage& stage : schedule.joining) {
            std::set<int> peers;
            for (const Message& message : stage.receives) {
                EXPECT_TRUE(peers.insert(message.peer).second);
            }
            messages += peers.size();
        }
        EXPECT_GT(messages, 0U);
    };
    for_each_schedule(hydrogen_chain("hf"), 3, tiny_chunks, expect_one_each);
    // Only every 600th row has a partner in the other half, so the runs lie far apart.
    std::string text = "%%MatrixMarket matrix coordinate real symmetric\n12000 12000 10\n";
    for (int row = 1; row <= 6000; row += 600) {
        text += fmt::format("{} {} 1\n", row + 6000, row);
    }
    for_each_schedule(first_sector(hamiltonian_from(text), "random"), 2, tiny_chunks, expect_one_each);
}

TEST(WindowRounds, DealEveryStringOnceWithinTheBudget) {
    const SpaceOperator op = hydrogen_chain("hf").build().op;
    const BlockOperator& blocks = *std::get<std::shared_ptr<const BlockOperator>>(op.form);
    const Removals& removals = blocks.real.opposite.value().rows;
    constexpr std::uint64_t budget = 400;
    for (const int ranks : {2, 5}) {
        const RowShares shares(*blocks.layout, ranks);
        std::vector<int> times_dealt(removals.class_start.back());
        // Each loan is a round, a borrower, a lender and a row.
        std::set<std::array<std::size_t, 4>> borrowed;
        std::set<std::array<std::size_t, 4>> lent;
        for (std::size_t rank = 0; std::cmp_less(rank, ranks); ++rank) {
            const WindowRounds dealt = deal_windows(removals, true, shares, static_cast<int>(rank), budget);
            EXPECT_LE(dealt.most_doubles, budget);
            EXPECT_GT(dealt.rounds.size(), 1U);
            for (std::size_t round = 0; round < dealt.rounds.size(); ++round) {
                for (const std::uint32_t string : dealt.rounds[round].strings) {
                    ++times_dealt[string];
                }
                for (const auto& [peer, row] : dealt.rounds[round].borrowed) {
                    borrowed.insert({round, rank, static_cast<std::size_t>(peer), row});
                }
                for (const auto& [peer, row] : dealt.rounds[round].lent) {
                    lent.insert({round, static_cast<std::size_t>(peer), rank, row});
                }
            }
        }
        EXPECT_THAT(times_dealt, testing::Each(1));
        EXPECT_EQ(borrowed, lent);
    }
}

}  // namespace
}  // namespace jade::test
