// Every reduced space, on every fast back end, against the reference on the full space.

#include <bit>

#include "backends/backend_suite.hpp"
#include "helpers/conserving_operators.hpp"
#include "helpers/near.hpp"
#include "helpers/random_operators.hpp"
#include "helpers/run_plan.hpp"
#include "io/states/state_spelling.hpp"
#include "spaces/finders/sector_finders.hpp"
#include "support/combinations.hpp"

namespace jade::test {
namespace {

using testing::HasSubstr;
using testing::Not;

/// Returns the name of the space that ran.
std::string expect_full_space_moments(const BackendCase& backend, const Hamiltonian& hamiltonian,
                                      const StateRequest& request, SpacePolicy policy) {
    constexpr std::size_t order = 6;
    const SpaceOperator op = whole_space(hamiltonian, {}).sectors[0].build().op;
    const RunOptions options{
        .backend = BackendChoice::reference,
        .vectors = 2,
        .use_symmetry = false,
        .interval = Interval{op.constant - op.norm_bound - 0.5, op.constant + op.norm_bound + 1}};
    const Moments found = backend.run(hamiltonian, request, order, options, policy);
    EXPECT_THAT(found.values, all_near(run_plan(hamiltonian, request, order, options).values, 1e-13));
    return found.run->space;
}

/// A CI matrix that is `parity` times its transpose, if that is not 0.
StateRequest ci_state(const Hamiltonian& hamiltonian, int parity, bool is_real) {
    const auto& molecule = std::get<Molecule>(hamiltonian.data().op);
    const auto columns = static_cast<std::uint64_t>(binomial(molecule.orbitals, molecule.beta_electrons));
    const RandomState random = std::get<RandomState>(random_state(1, is_real));
    const auto read = [=](std::uint64_t first, std::span<Complex> out) {
        for (std::uint64_t k = first; k < first + out.size(); ++k) {
            const std::uint64_t mirror = k % columns * columns + k / columns;
            out[k - first] = {random.value(k, 0) + parity * random.value(mirror, 0),
                              random.value(k, 1) + parity * random.value(mirror, 1)};
        }
    };
    return {DeterminantState{
        molecule.orbitals, {molecule.alpha_electrons, molecule.beta_electrons}, StoredState{read, is_real}}};
}

}  // namespace

TEST_P(EveryBackend, DeterminantsOfEveryFilling) {
    for (int seed = 0; seed < 16; ++seed) {
        SCOPED_TRACE(seed);
        const Hamiltonian molecule = random_molecule(3, seed / 4, seed % 4, 1 + seed % 2, seed);
        EXPECT_THAT(expect_full_space_moments(GetParam(), molecule, ci_state(molecule, 0, seed % 3 != 0),
                                              SpacePolicy::smallest),
                    HasSubstr("determinant"));
    }
}

TEST_P(EveryBackend, PointGroupAndExchangeTogether) {
    for (const int irreps : {1, 2, 4}) {
        const Hamiltonian molecule = random_molecule(5, 2, 2, irreps, irreps);
        for (const int parity : {1, -1, 0}) {
            const std::string space = expect_full_space_moments(
                GetParam(), molecule, ci_state(molecule, parity, irreps != 2), SpacePolicy::smallest);
            EXPECT_EQ(space.find("irrep of " + std::to_string(irreps)) != std::string::npos, irreps > 1)
                << space;
            EXPECT_EQ(space.find(parity > 0 ? "even" : "odd") != std::string::npos, parity != 0) << space;
        }
    }
}

TEST_P(EveryBackend, HolesPastHalfFillingInOneSpinOrBoth) {
    for (const auto& [alpha, beta, parity] :
         {std::array{3, 3, 1}, {3, 3, -1}, {3, 3, 0}, {3, 2, 0}, {1, 3, 0}}) {
        const Hamiltonian molecule = random_molecule(4, alpha, beta, 1 + (parity & 1), alpha + beta);
        expect_full_space_moments(GetParam(), molecule, ci_state(molecule, parity, true),
                                  SpacePolicy::smallest);
    }
    // Complex integrals that differ between the spins are symmetric in no pair of indices.
    const StateRecipe three_of_each = BasisState{BitMask(0b00111111)};
    EXPECT_THAT(expect_full_space_moments(
                    GetParam(), random_electrons({.orbitals = 4, .is_real = false, .spins_agree = false}, 1),
                    request_for(three_of_each), SpacePolicy::determinants),
                HasSubstr("3 alpha and 3 beta"));
}

/// Too many qubits for the full space to be quick, so the reference runs on all the determinants.
TEST_P(EveryBackend, MoreParentsThanLanesAndDenseSameSpinMatrices) {
    for (const auto& [orbitals, alpha, beta, irreps] : {std::array{10, 2, 2, 1},
                                                        {11, 2, 1, 2},
                                                        {8, 4, 1, 1},
                                                        {7, 5, 5, 2},
                                                        {7, 3, 3, 8},
                                                        {8, 2, 6, 4},
                                                        {6, 3, 3, 1},
                                                        {8, 4, 0, 2},
                                                        {7, 7, 3, 1}}) {
        SCOPED_TRACE(orbitals);
        const Hamiltonian molecule = random_molecule(orbitals, alpha, beta, irreps, 1);
        const StateRequest state = ci_state(molecule, alpha == beta ? 1 : 0, true);
        const RunOptions options{.backend = BackendChoice::reference, .interval = Interval{-30, 30}};
        EXPECT_THAT(GetParam().run(molecule, state, 4, options).values,
                    all_near(run_plan(molecule, state, 4, options).values, 1e-13));
    }
}

TEST_P(EveryBackend, JordanWignerSumsInEachLayoutRealOrComplexRestrictedOrNot) {
    for (int seed = 0; seed < 16; ++seed) {
        SCOPED_TRACE(seed);
        const ElectronRecipe recipe{4, 1 + seed % 3 / 2, (seed & 2) != 0, (seed & 4) != 0, (seed & 8) != 0};
        const Hamiltonian sum = random_electrons(recipe, seed);
        const StateRecipe closed_shell = BasisState{BitMask(recipe.is_blocked ? 0b01010101 : 0b00110011)};
        const std::string space =
            expect_full_space_moments(GetParam(), sum, request_for(closed_shell), SpacePolicy::determinants);
        EXPECT_THAT(space, HasSubstr("2 alpha and 2 beta"));
        EXPECT_EQ(space.find("exchange") != std::string::npos, recipe.spins_agree);
        const StateRecipe spread =
            random_state_where(seed, false, [](std::uint64_t index) { return std::popcount(index) == 3; });
        EXPECT_THAT(expect_full_space_moments(GetParam(), sum, request_for(spread), SpacePolicy::smallest),
                    HasSubstr("sectors that run in turn"));
    }
}

TEST_P(EveryBackend, HubbardLatticesAndTraces) {
    const Hamiltonian lattice = Hamiltonian::load("hubbard:5,disorder=0.3", {.electrons = Electrons{4}});
    EXPECT_THAT(
        expect_full_space_moments(GetParam(), lattice, ci_state(lattice, 1, true), SpacePolicy::smallest),
        HasSubstr("exchange"));
    EXPECT_THAT(expect_full_space_moments(GetParam(), random_molecule(4, 2, 2, 2, 3), {RandomRequest::trace},
                                          SpacePolicy::smallest),
                Not(HasSubstr("exchange")));
}

TEST_P(EveryBackend, FixedNumberOnRandomGraphs) {
    for (int seed = 0; seed < 22; ++seed) {
        SCOPED_TRACE(seed);
        const int qubits = 2 + seed / 2;
        const int ones = seed % 3 == 0 ? seed % (qubits + 1) : qubits / 2;
        const StateRecipe state = random_state_where(seed, seed % 4 < 2, [=](std::uint64_t index) {
            return std::popcount(index) == ones || (seed % 5 == 0 && std::popcount(index) == ones + 1);
        });
        EXPECT_THAT(
            expect_full_space_moments(GetParam(), random_hopping(qubits, 2 * qubits, seed % 2 == 0, seed),
                                      request_for(state), SpacePolicy::fixed_number),
            HasSubstr("sector with"));
    }
    const StateRecipe half_filled =
        random_state_where(1, true, [](std::uint64_t index) { return std::popcount(index) == 7; });
    expect_full_space_moments(GetParam(), Hamiltonian::load("xxz:14,disorder=0.5"), request_for(half_filled),
                              SpacePolicy::fixed_number);
}

TEST_P(EveryBackend, ParitySectorsAndListedStates) {
    for (int seed = 0; seed < 8; ++seed) {
        SCOPED_TRACE(seed);
        const Hamiltonian sum =
            random_pauli_sum({.qubits = 8, .terms = 6, .max_weight = 7, .is_real = seed % 2 == 0}, seed);
        const StateRequest basis = request_for(BasisState{BitMask(37 * seed % 256)});
        const StateRequest product = parse_state("product:01+1r001", sum.data());
        EXPECT_THAT(
            expect_full_space_moments(GetParam(), sum, seed % 4 < 2 ? basis : product, SpacePolicy::parities),
            HasSubstr("parity sector"));
        EXPECT_THAT(expect_full_space_moments(GetParam(), sum, basis, SpacePolicy::listed),
                    HasSubstr("list of states"));
    }
}

}  // namespace jade::test
