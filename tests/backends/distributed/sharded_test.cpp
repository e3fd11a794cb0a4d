#include <fmt/core.h>

#include <atomic>
#include <cmath>
#include <optional>

#include "backends/backend_suite.hpp"
#include "backends/cpu/cpu_backend.hpp"
#include "backends/distributed/distributed_backend.hpp"
#include "engine/dense/step_timing.hpp"
#include "helpers/conserving_operators.hpp"
#include "helpers/near.hpp"
#include "helpers/npy_bytes.hpp"
#include "helpers/random_operators.hpp"
#include "helpers/run_plan.hpp"
#include "helpers/scratch_folder.hpp"
#include "helpers/thread_ranks.hpp"
#include "io/states/state_spelling.hpp"

namespace jade::test {
namespace {

using testing::HasSubstr;

/// A small cache makes chunks, tiles and windows small, so that small operators need many of each.
BackendCase on_ranks(int ranks, std::size_t cache_bytes) {
    const CpuSettings settings{
        .threads = ranks == 2 ? 2 : 1, .cache_bytes = cache_bytes, .grain = 512, .panel_size = 3};
    return {fmt::format("On{}Ranks", ranks), [] { return std::string(); },
            [settings] { return make_cpu_backend(settings); }, [] {}, ranks};
}

INSTANTIATE_TEST_SUITE_P(Sharded, EveryBackend,
                         testing::Values(on_ranks(2, 16 << 10), on_ranks(3, 16 << 10), on_ranks(4, 1 << 20),
                                         on_ranks(7, 16 << 10)),
                         testing::PrintToStringParamName());

double bytes_sent_in_a_step(const std::string& model, int ranks, bool use_symmetry) {
    const Hamiltonian hamiltonian = Hamiltonian::load(model);
    std::atomic<double> total = 0;
    run_on_ranks(ranks, [&](const std::shared_ptr<Communicator>& comm) {
        const RunOptions options{
            .backend = BackendChoice::cpu, .use_symmetry = use_symmetry, .interval = Interval{-99, 99}};
        static_cast<void>(
            run_plan(hamiltonian, parse_state("", hamiltonian.data()), 2, options, {.comm = comm}));
        total += comm->traffic.bytes;
    });
    return total;
}

TEST(Shards, SendWhatTheManualsModelSays) {
    constexpr double vector_bytes = 8 << 14;
    // The top bits of an amplitude's index choose its rank. The field flips each, which would fetch one whole
    // vector. A swap sends 2 (1 - 1/P) for all of them.
    EXPECT_EQ(bytes_sent_in_a_step("ising:14", 2, false), vector_bytes);
    EXPECT_EQ(bytes_sent_in_a_step("ising:14", 8, false), 1.75 * vector_bytes);
    EXPECT_EQ(bytes_sent_in_a_step("ising:14", 16, false), 1.875 * vector_bytes);
    // The bond between the two rank bits moves half of the amplitudes. Each outer bond needs up to all of
    // them. An open chain has one outer bond, and gains nothing from a swap.
    EXPECT_EQ(bytes_sent_in_a_step("heisenberg:14,open", 4, false), vector_bytes);
    EXPECT_EQ(bytes_sent_in_a_step("heisenberg:14", 4, false), 1.5 * vector_bytes);
}

TEST(Shards, MoleculesInManyRoundsOfWindows) {
    // A chunk is 8 doubles, so a round holds only a few strings.
    const PlanHooks hooks{.backend = make_cpu_backend({.cache_bytes = 64, .panel_size = 3}),
                          .policy = SpacePolicy::determinants};
    const auto expect_reference = [&](const Hamiltonian& hamiltonian, const std::string& spelling,
                                      int ranks) {
        SCOPED_TRACE(spelling);
        const StateRequest state = parse_state(spelling, hamiltonian.data());
        const RunOptions options{.backend = BackendChoice::reference, .interval = Interval{-99, 99}};
        const Moments expected = run_plan(hamiltonian, state, 6, options);
        run_on_ranks(ranks, [&](const std::shared_ptr<Communicator>& comm) {
            PlanHooks own = hooks;
            own.comm = comm;
            const Moments found = run_plan(hamiltonian, state, 6, options, own);
            EXPECT_THAT(found.run->space, HasSubstr("determinant"));
            EXPECT_THAT(found.values, all_near(expected.values, 1e-13));
        });
    };
    for (const int irreps : {1, 2, 4}) {
        expect_reference(random_molecule(6, 3, 3, irreps, irreps), "det:222000", irreps + 1);
        expect_reference(random_molecule(6, 4, 2, irreps, irreps), "det:22aa00", 3);
    }
    expect_reference(random_electrons({.orbitals = 5, .is_real = false}, 1), "bits:1111000000", 2);
}

TEST(Shards, NoRankReadsAWholeStoredState) {
    const Hamiltonian ring = Hamiltonian::load("heisenberg:14");
    const RandomState random = std::get<RandomState>(random_state(3, true));
    run_on_ranks(4, [&](const std::shared_ptr<Communicator>& comm) {
        std::vector<bool> was_read(1 << 14);
        const auto read = [&](std::uint64_t first, std::span<Complex> out) {
            std::fill_n(was_read.begin() + static_cast<std::ptrdiff_t>(first), out.size(), true);
            read_amplitudes(random, first, out);
        };
        static_cast<void>(run_plan(ring, request_for(StoredState{read, true, comm}), 2,
                                   {.threads = 1, .interval = Interval{-99, 99}},
                                   {.policy = SpacePolicy::parities, .comm = comm}));
        EXPECT_LT(std::ranges::count(was_read, true), (1 << 14) / 2);
    });
}

TEST(Shards, RanksShareTheScanOfAFile) {
    const ScratchFolder folder;
    std::vector<double> amplitudes(1 << 15);
    amplitudes[3] = 3e-200;
    amplitudes.back() = 4e-200;
    const std::string path = folder.write("psi.npy", npy_bytes<double>("<f8", "(32768,)", amplitudes));
    const Hamiltonian ring = Hamiltonian::load("heisenberg:15");
    const StateRequest alone = parse_state(path, ring.data());
    const Moments expected = run_plan(ring, alone, 10);
    run_on_ranks(3, [&](const std::shared_ptr<Communicator>& comm) {
        const StateRequest shared = parse_state(path, ring.data(), comm);
        EXPECT_EQ(shared.checksum, alone.checksum);
        EXPECT_EQ(shared.notes, alone.notes);
        const Moments found = run_plan(ring, shared, 10, {}, {.comm = comm});
        EXPECT_EQ(found.run->space, expected.run->space);
        EXPECT_THAT(found.values, all_near(expected.values, 1e-13));
    });
}

TEST(VectorParallel, TakesOverWhenThereIsAVectorForEveryRank) {
    const Hamiltonian lattice = Hamiltonian::load("anderson:7x7,W=2");
    for (const std::size_t vectors : {2, 3, 50}) {
        const Moments expected = compute_moments(lattice, "trace", 20, {.vectors = vectors});
        run_on_ranks(3, [&](const std::shared_ptr<Communicator>& comm) {
            PlanImpl plan(lattice, {.vectors = vectors}, {.comm = comm});
            plan.set_state({RandomRequest::trace}, 20);
            EXPECT_THAT(plan.outline().hardware,
                        HasSubstr(vectors < 3 ? "sharded over 3" : "whole vectors on each of 3"));
            const Moments found = plan.moments(20);
            EXPECT_THAT(found.values, all_near(expected.values, 1e-13));
            EXPECT_THAT(found.errors, all_near(expected.errors, 1e-13));
            EXPECT_EQ(comm->traffic.bytes > 0, vectors < 3);
        });
    }
}

TEST(Sizing, FindsTheFewestRanksThatHoldAJob) {
    constexpr double gibibyte = 1 << 30;
    constexpr double memory = 80 * gibibyte;
    constexpr int chunk_bits = 22;
    const auto ranks_for = [&](const Space& space) {
        return ranks_needed(2 * space.dimension * sizeof(double), space, memory, chunk_bits);
    };
    // A twentieth stays free, which leaves 76 GiB. The vectors take 16,384 GiB. On a number of ranks that is
    // no power of two, each has eight pieces of 128 MiB and two chunks of 32 MiB.
    EXPECT_EQ(ranks_for({.dimension = 0x1p40}), std::ceil(16384 / (76 - 1.0625)));
    // The vectors take 1,024 GiB, and buffers a quarter of that. Each rank holds all the tables.
    EXPECT_EQ(ranks_for({.dimension = 0x1p36, .table_bytes = 10 * gibibyte, .has_determinants = true}),
              std::ceil(1.25 * 1024 / (76 - 10)));
    // The vectors take 16 GiB, and the entries 20 bytes each. Each rank has four chunks.
    EXPECT_EQ(ranks_for({.dimension = 0x1p30, .stored_entries = 0x1p35}),
              std::ceil((16 + 640) / (76 - 0.125)));
    EXPECT_EQ(ranks_for({.dimension = 0x1p26}), 1);
    EXPECT_EQ(ranks_for({.dimension = 0x1p26, .table_bytes = memory}), std::nullopt);
}

}  // namespace
}  // namespace jade::test
