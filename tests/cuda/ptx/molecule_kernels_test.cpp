// The kernels of molecules, as nvcc compiles them, against the reference on all the determinants.

#include <set>

#include "cuda/molecule_samples.hpp"
#include "cuda/opposite_spin_tables.hpp"
#include "cuda/ptx/ptx_machine.hpp"
#include "cuda/same_spin_tables.hpp"
#include "helpers/conserving_operators.hpp"
#include "helpers/near.hpp"
#include "helpers/run_plan.hpp"
#include "io/states/state_spelling.hpp"
#include "spaces/finders/sector_finders.hpp"

namespace jade::test {
namespace {

using testing::ElementsAre;

class CudaPtxMolecules : public PtxMachine {
protected:
    static const BlockOperator& blocks_of(const SpaceOperator& op) {
        return *std::get<std::shared_ptr<const BlockOperator>>(op.form);
    }

    static SpaceOperator hartree_fock_sector(const Hamiltonian& molecule) {
        const SourceState state = BasisState{BitMask(0b1111)};
        const auto choice = determinant_sectors(integrals_of(molecule), state, 1e-12, HUGE_VAL);
        return choice.value().sectors.at(0).build().op;
    }

    static void expect_reference_moments(const Hamiltonian& molecule, const char* spelling,
                                         std::size_t order = 4) {
        const StateRequest state = parse_state(spelling, molecule.data());
        RunOptions options{.backend = BackendChoice::reference, .interval = Interval{-60, 60}};
        const Moments expected = run_plan(molecule, state, order, options);
        options.backend = BackendChoice::cuda;
        EXPECT_THAT(run_plan(molecule, state, order, options).values, all_near(expected.values, 1e-13));
    }
};

TEST_F(CudaPtxMolecules, SeveralTilesAndChunksOnTensorCoresOrNot) {
    // Twelve parents fill tensor cores, and one does not. The 495 columns are more than a tile or a chunk.
    expect_reference_moments(random_molecule(12, 1, 4, 1, 1), "random", 2);
    expect_reference_moments(random_molecule(12, 12, 4, 1, 3), "random");
}

TEST_F(CudaPtxMolecules, TensorCoresUnderExchangeAndUnderAPointGroup) {
    expect_reference_moments(random_molecule(8, 2, 2, 1, 4), "hf");
    expect_reference_moments(random_molecule(16, 1, 1, 2, 5), "hf");
}

TEST_F(CudaPtxMolecules, TensorCoresWithImaginaryIntegrals) {
    HamiltonianData data = random_molecule(8, 2, 1, 1, 6).data();
    std::vector<double> imaginary(8 * 8 * 8 * 8);
    const RandomStream random(7, 0);
    for (std::size_t k = 0; k < imaginary.size(); ++k) {
        const auto swapped = [](std::size_t pair) { return pair % 8 * 8 + pair / 8; };
        imaginary[k] = (random.uniform(k) - random.uniform(swapped(k / 64) * 64 + swapped(k % 64))) / 8;
    }
    std::get<Molecule>(data.op).parts.push_back(
        {.opposite_spin = std::make_shared<const std::vector<double>>(imaginary)});
    expect_reference_moments(hamiltonian_of(std::move(data)), "random");
}

TEST_F(CudaPtxMolecules, WindowsAddUpToTheWholeInAtMostALaunchForEachOrbital) {
    const SpaceOperator sector = hartree_fock_sector(random_molecule(8, 2, 2, 1, 8));
    const BlockOperator& op = blocks_of(sector);
    std::vector<double> x(op.layout->dimension());
    for (std::size_t k = 0; k < x.size(); ++k) {
        x[k] = RandomStream(9, 0).uniform(k);
    }
    gpu::TableStore store(queue().stream);
    const auto product = [&](std::optional<std::span<const Window>> windows) {
        const auto plan =
            gpu::upload_opposite_spin(op.real.opposite.value(), *op.layout, true, windows, store);
        EXPECT_TRUE(plan.tables.uses_tensor_cores);
        EXPECT_EQ(plan.phase_start.size() - 1, 8);
        const gpu::StepOperands operands{on_device(x), on_device(std::vector<double>(x.size()))};
        for (std::size_t window = 0; window + 1 < plan.window_start.size(); ++window) {
            plan.enqueue(queue(), window, 1, operands);
        }
        return on_host(operands.y, x.size());
    };
    const std::vector<Window> windows{{.owners = {Range{0, 3}, Range{5, 8}}}, {}, {.owners = {Range{3, 5}}}};
    EXPECT_THAT(product(windows), all_near(product(std::nullopt), 1e-13));
}

TEST_F(CudaPtxMolecules, TheSelfCheckHasEveryLoopOfTheOppositeSpinKernels) {
    for (const bool on_tensor_cores : {false, true}) {
        gpu::TableStore store(queue().stream);
        std::set<unsigned> loops;
        for (const gpu::Sample& sample : gpu::samples_of_every_strip(on_tensor_cores)) {
            const BlockOperator& op = blocks_of(sample.for_device);
            const auto plan =
                gpu::upload_opposite_spin(op.real.opposite.value(), *op.layout, false, {}, store);
            ASSERT_EQ(plan.tables.uses_tensor_cores, on_tensor_cores);
            const auto targets = on_host(plan.tables.targets, plan.phase_start.back());
            for (const gpu::DeviceStrip& strip : on_host(plan.tables.sources, targets.back().end_source)) {
                loops.insert(on_tensor_cores ? (strip.rows - 1) / gpu::fragment_rows + 1 : strip.rows);
            }
        }
        EXPECT_EQ(loops.size(), on_tensor_cores ? gpu::tensor_heights.source / gpu::fragment_rows
                                                : gpu::scalar_heights.target);
    }
}

TEST_F(CudaPtxMolecules, OnlyDenseMatricesAreStaged) {
    gpu::TableStore store(queue().stream);
    const auto staged_sides = [&](const gpu::Sample& sample) {
        const BlockOperator& op = blocks_of(sample.for_device);
        return std::array{
            gpu::upload_same_spin(op.real.rows, gpu::BlockSide::rows, *op.layout, store).has_value(),
            gpu::upload_same_spin(op.real.columns, gpu::BlockSide::columns, *op.layout, store).has_value()};
    };
    const std::vector<gpu::Sample> dense = gpu::samples_of_dense_matrices();
    EXPECT_THAT(staged_sides(dense.at(0)), ElementsAre(false, true));
    EXPECT_THAT(staged_sides(dense.at(1)), ElementsAre(true, false));
    EXPECT_THAT(staged_sides(gpu::sample_of_whole_bands()), ElementsAre(false, false));
}

}  // namespace
}  // namespace jade::test
