#include "engine/job_time.hpp"

#include <gtest/gtest.h>

#include "helpers/run_plan.hpp"
#include "helpers/thread_ranks.hpp"
#include "io/states/state_spelling.hpp"

namespace jade::test {
namespace {

constexpr MachineRates some_rates{.bytes = 2e10, .multiply_adds = 5e10, .lanes = 4};

JobCounts counts_of(const Hamiltonian& hamiltonian, const std::string& state, std::size_t order,
                    RunOptions options = {},
                    const std::shared_ptr<Communicator>& comm = self_communicator()) {
    options.backend = BackendChoice::cpu;
    PlanImpl plan(hamiltonian, options, {.comm = comm});
    plan.set_state(parse_state(state, hamiltonian.data()), order);
    return plan.outline().counts;
}

JobCounts counts_of(const std::string& model, const std::string& state, std::size_t order,
                    const RunOptions& options = {},
                    const std::shared_ptr<Communicator>& comm = self_communicator()) {
    return counts_of(Hamiltonian::load(model), state, order, options, comm);
}

double estimate_of(const JobCounts& counts) {
    return estimate_seconds(counts, some_rates).total();
}

TEST(JobTime, AnnouncesTheProductsThatARunThenTakes) {
    const Hamiltonian ring = Hamiltonian::load("xxz:10,disorder=1");
    for (const RecurrenceChoice recurrence : {RecurrenceChoice::chebyshev, RecurrenceChoice::lanczos}) {
        for (const char* state : {"neel", "product:+101010101", "trace"}) {
            JobCounts announced;
            const Moments moments =
                run_plan(ring, parse_state(state, ring.data()), 21, {.vectors = 3, .recurrence = recurrence},
                         {.announce = [&](const JobCounts& counts) { announced = counts; }});
            EXPECT_EQ(announced.order, 21U);
            EXPECT_EQ(announced.recurrence.products, moments.run->products) << state;
            EXPECT_EQ(announced.search.products > 0, moments.run->interval_products > 0) << state;
        }
    }
}

TEST(JobTime, FollowsTheJobAndTheMachine) {
    const RunOptions given{.interval = Interval{-99, 99}};
    const JobCounts counts = counts_of("ising:30,hz=1", "plus", 100, given);
    const double seconds = estimate_of(counts);
    // No step is quicker than one pass over both vectors.
    EXPECT_GT(seconds, 50 * 24 * 0x1p30 / some_rates.bytes);
    EXPECT_DOUBLE_EQ(estimate_of(counts_of("ising:30,hz=1", "plus", 200, given)), 2 * seconds);
    EXPECT_GT(estimate_of(counts_of("ising:30,hz=1", "plus", 100)), 1.6 * seconds);
    EXPECT_DOUBLE_EQ(estimate_of(counts_of("ising:30,hz=1", "trace", 100, given)), 16 * seconds);
    EXPECT_DOUBLE_EQ(estimate_seconds(counts, {.bytes = 4e10, .multiply_adds = 1e11, .lanes = 8}).total(),
                     seconds / 2);
}

TEST(JobTime, CountsAMoleculesMultiplyAddsOnceUnderExchange) {
    const std::string chain = JADE_SOURCE_DIR "/bench/data/h12_uneven.fcidump";
    const StageCounts singlet = counts_of(chain, "hf", 100).recurrence;
    const StageCounts open_shell = counts_of(chain, "det:22222ab00000", 100).recurrence;
    EXPECT_DOUBLE_EQ(open_shell.multiply_adds, 2 * singlet.multiply_adds);
}

TEST(JobTime, CountsTheLanesAndThreadsThatOneSpinLeavesIdle) {
    const Hamiltonian chain =
        Hamiltonian::load(JADE_SOURCE_DIR "/bench/data/h12_uneven.fcidump", {.electrons = Electrons{6, 6}});
    const auto multiply_adds = [&](int threads) {
        return counts_of(chain, "det:aaaaaa000000", 2, {.threads = threads}).recurrence.multiply_adds;
    };
    // Each of the 924 strings has 262 entries, and one of eight lanes is in use.
    EXPECT_GT(multiply_adds(1), 8 * 924 * 262);
    EXPECT_DOUBLE_EQ(multiply_adds(4), 4 * multiply_adds(1));
}

TEST(JobTime, RanksShareVectorsOrRows) {
    const RunOptions options{.vectors = 4, .interval = Interval{-99, 99}};
    const double one_vector = estimate_of(counts_of("ising:12,hz=1", "plus", 100, options));
    run_on_ranks(3, [&](const std::shared_ptr<Communicator>& comm) {
        // One of the three ranks has two of the four vectors.
        EXPECT_DOUBLE_EQ(estimate_of(counts_of("ising:12,hz=1", "trace", 100, options, comm)),
                         2 * one_vector);
        const double sharded = estimate_of(counts_of("ising:12,hz=1", "plus", 100, options, comm));
        EXPECT_GT(sharded, one_vector / 3);
        EXPECT_LT(sharded, one_vector / 2);
    });
}

TEST(TimeLeft, StartsFromTheEstimateAndThenFollowsTheClock) {
    using enum Progress::Stage;
    TimeLeft left;
    left.expect({.search = 30, .recurrence = 50}, 1);
    EXPECT_DOUBLE_EQ(left.seconds(), 130);
    left.observe({interval, 0, 30}, 1000);
    EXPECT_DOUBLE_EQ(left.seconds(), 130);
    EXPECT_FALSE(left.is_measured());
    // A step takes three seconds instead of one.
    left.observe({interval, 1, 30}, 1003);
    EXPECT_TRUE(left.is_measured());
    EXPECT_NEAR(left.seconds(), 3 * 129, 1e-9);
    left.observe({recurrence, 0, 50}, 1100);
    EXPECT_NEAR(left.seconds(), 3 * 100, 1e-9);
    left.observe({recurrence, 10, 50}, 1120);
    EXPECT_NEAR(left.seconds(), 2 * 90, 1e-9);
    // The interval was too narrow, and the run starts again.
    left.observe({recurrence, 0, 50}, 1130);
    left.observe({recurrence, 5, 50}, 1140);
    EXPECT_NEAR(left.seconds(), 2 * 95, 1e-9);
}

TEST(TimeLeft, LeavesOutTheStepsOfACheckpoint) {
    TimeLeft left;
    left.expect({.recurrence = 50}, 0);
    left.observe({Progress::Stage::recurrence, 40, 50}, 7);
    EXPECT_NEAR(left.seconds(), 10, 1e-9);
    left.observe({Progress::Stage::recurrence, 42, 50}, 17);
    EXPECT_NEAR(left.seconds(), 5 * 8, 1e-9);
}

}  // namespace
}  // namespace jade::test
