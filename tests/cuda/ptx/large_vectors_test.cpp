// Each kernel on amplitudes past 2^32. The vectors are mapped but never filled, so they read as zeros, and
// only the last thread block runs. Every grid is small enough that this block loops to reach the last
// amplitude.

#include <cmath>

#include "backends/cuda_backend.hpp"
#include "cuda/block_kernels.hpp"
#include "cuda/emulation/memory.hpp"
#include "cuda/link_groups.hpp"
#include "cuda/pauli_step.hpp"
#include "cuda/ptx/ptx_machine.hpp"
#include "cuda/row_moves_kernel.hpp"
#include "cuda/same_spin_kernel.hpp"
#include "cuda/state_kernels.hpp"
#include "cuda/vector_kernels.hpp"
#include "helpers/random_operators.hpp"
#include "helpers/run_plan.hpp"

namespace jade::test {
namespace {

constexpr std::uint64_t two_to(int exponent) {
    return std::uint64_t{1} << exponent;
}

class CudaPtxLargeVectors : public PtxMachine {
protected:
    static constexpr unsigned thread_blocks = 1 << 21;

    void SetUp() override {
        PtxMachine::SetUp();
        machine.memory_bytes = two_to(42);
        machine.chosen_blocks = {{-1}};
        queue().max_thread_blocks = thread_blocks;
    }

    /// An array of zeros, but for the elements given.
    template <typename T>
    T* sparse(std::uint64_t count, const std::vector<std::pair<std::uint64_t, T>>& elements) {
        T* array = unwritten<T>(count);
        if (count * sizeof(T) <= emulation::most_bytes_filled) {
            queue().stream.zero(array, count * sizeof(T));
        }
        for (const auto& [index, value] : elements) {
            queue().stream.upload(array + index, &value, sizeof value);
        }
        return array;
    }

    template <typename T>
    T at(const T* array, std::uint64_t index) {
        return on_host(array + index, 1)[0];
    }

    gpu::StepOperands operands(const double* x, double* y) {
        return {x, y, unwritten<StepSums>(thread_blocks)};
    }

    void expect_last_sums(const gpu::StepOperands& step, double yy, double yx) {
        const StepSums sums = at(step.partial_sums, thread_blocks - 1);
        EXPECT_EQ(sums.yy, yy);
        EXPECT_EQ(sums.yx, yx);
    }
};

TEST_F(CudaPtxLargeVectors, PauliSum) {
    constexpr std::uint64_t rows = two_to(35);
    // Qubit 0 is the highest bit. The row is in the last tile, whether that bit is inside tiles or streamed.
    const Hamiltonian hamiltonian = hamiltonian_from("2 [X0 Z1] + 0.5 [Z0] + 0 [Z34]");
    const std::uint64_t row = rows - 3;
    const double* x = sparse<double>(rows, {{row, 10}, {row ^ rows / 2, 100}});
    for (const double pass_cost : {0.0, 100.0}) {
        gpu::PauliStep step(std::get<PauliSum>(hamiltonian.data().op), queue(), {.pass_cost = pass_cost});
        ASSERT_EQ(step.passes().size(), pass_cost == 0 ? 2 : 1);
        const gpu::StepOperands vectors = operands(x, sparse<double>(rows, {{row, 1000}}));
        step.enqueue({1, 0, 1}, vectors);
        EXPECT_EQ(at(vectors.y, row), 1000 - 2 * 100 - 0.5 * 10);
    }
}

TEST_F(CudaPtxLargeVectors, SharedPauliSweep) {
    constexpr std::uint64_t rows = two_to(35);
    const Hamiltonian hamiltonian = hamiltonian_from("2 [X0 Z1] + 0 [Z34]");
    gpu::PauliStep step(std::get<PauliSum>(hamiltonian.data().op), queue(), {.pass_cost = 0});
    const std::uint64_t row = rows - 3;
    auto* x = sparse<double>(rows, {{row, 1}});
    const gpu::StepOperands vectors = operands(x, sparse<double>(rows, {{row, 100}}));
    step.enqueue_sweep({1, {1, 0, 1}, x, vectors.y, true, Step{10, 0, 3}}, vectors.partial_sums);
    EXPECT_EQ(at(vectors.y, row ^ rows / 2), -2);
    EXPECT_EQ(at(x, row), 10 * -2 * -2 + 3);
    EXPECT_EQ(at(x, row ^ rows / 2), 10 * -2 * 100);
    expect_last_sums(vectors, 100 * 100 + 2 * 2, 100);
}

TEST_F(CudaPtxLargeVectors, TheIsingRingOf30QubitsMovesSevenThirdsOfATriadAsPlanned) {
    const Hamiltonian ring = Hamiltonian::load("ising:30,hz=0.8,disorder=0.5");
    gpu::PauliStep step(std::get<PauliSum>(ring.data().op), queue(), CudaSettings());
    auto* x = unwritten<double>(two_to(30));
    auto* y = unwritten<double>(two_to(30));
    // One tile of each sweep runs. It reads the tables too, which later tiles find in shared memory.
    double bytes = 0;
    Alternation sweeps(step.tiled_passes(), [&](const Sweep& sweep) {
        step.enqueue_sweep(sweep, nullptr);
        EXPECT_EQ(take_fault(), "");
        bytes += std::ldexp(machine.last_counts.distinct_bytes, -step.passes()[sweep.pass].tile_bits);
    });
    sweeps.step({1, 1, 1}, x, y);
    bytes = 0;
    sweeps.step({1, 1, 1, true}, y, x);
    sweeps.step({1, 1, 1}, x, y);
    EXPECT_THAT(bytes / 2, testing::AllOf(testing::Ge(56), testing::Lt(2.4 * 24)));
    EXPECT_EQ(step.bytes_per_double(), 56);
}

TEST_F(CudaPtxLargeVectors, BlockSweep) {
    // The second block's offset, the offsets of its rows and the numbers of its threads all pass 32 bits.
    constexpr std::uint32_t side = two_to(18);
    constexpr std::uint64_t size = two_to(36);
    constexpr std::uint64_t threads = size / gpu::rows_per_thread;
    constexpr std::uint32_t bands = 2 * side / gpu::rows_per_thread;
    constexpr std::uint32_t strings = 2 * side;
    constexpr std::uint64_t last = strings - 1;
    const auto place = [](std::uint64_t row, std::uint64_t column) { return size + row * side + column; };
    const auto in_last_row = [](std::uint32_t source, double factor) {
        gpu::BandEntries entries{};
        entries.sources[gpu::rows_per_thread - 1] = source;
        entries.factors.of_row[gpu::rows_per_thread - 1] = factor;
        return entries;
    };
    const std::vector<gpu::DeviceBlock> blocks{{.thread_end = threads, .rows = side, .columns = side},
                                               {.offset = size,
                                                .thread_end = 2 * threads,
                                                .first_entry = two_to(32),
                                                .first_band = bands / 2,
                                                .rows = side,
                                                .first_column = side,
                                                .columns = side}};
    const std::uint64_t entries = two_to(32) + side;
    constexpr std::uint32_t term = two_to(13);
    const std::uint64_t of_term = std::uint64_t{term} * strings + last;
    const gpu::BlockTables tables{
        .blocks = on_device(blocks),
        .threads = 2 * threads,
        .column_strings = strings,
        .column_depths = sparse<std::uint32_t>(strings, {{last, 1}}),
        .column_sources = sparse<std::uint32_t>(entries, {{entries - 1, 5}}),
        .column_values = sparse<double>(entries, {{entries - 1, 2}}),
        .bands = sparse<gpu::BandLists>(bands + 1, {{bands, {1, 1}}}),
        .row_entries = on_device(std::vector{in_last_row(side - 17, 3)}),
        .cross_terms = on_device<gpu::BandCrossTerm>({{in_last_row(side - 19, 2), size, side, term}}),
        .cross_column_sources = sparse<std::uint32_t>(of_term + 1, {{of_term, 11}}),
        .cross_column_factors = sparse<double>(of_term + 1, {{of_term, 2}}),
        .diagonal_terms = 1,
        .diagonal_row_factors = sparse<gpu::BandFactors>(bands, {{bands - 1, in_last_row(0, 2).factors}}),
        .diagonal_column_factors = sparse<double>(strings, {{last, 300'000}})};
    const std::uint64_t own = place(side - 1, side - 1);
    const double* x = sparse<double>(2 * size, {{own, 1},
                                                {place(side - 1, 5), 10},
                                                {place(side - 17, side - 1), 100},
                                                {place(side - 19, 11), 1000}});
    const gpu::StepOperands vectors = operands(x, sparse<double>(2 * size, {{own, 50'000}}));
    gpu::enqueue_block_sweep(queue(), tables, {1, 1, 1}, vectors);
    EXPECT_EQ(at(vectors.y, own), 654'321);
    expect_last_sums(vectors, 654'321.0 * 654'321, 654'321);
}

TEST_F(CudaPtxLargeVectors, TransposeSum) {
    constexpr std::uint32_t rows = two_to(17);
    constexpr std::uint32_t columns = two_to(16);
    constexpr std::uint64_t size = two_to(33);
    constexpr std::uint64_t tiles = size / gpu::transpose_side / gpu::transpose_side;
    constexpr std::uint64_t plane = 3 * size;
    const gpu::DeviceBlock block{
        .offset = size, .mirror_offset = 2 * size, .tile_end = tiles, .rows = rows, .columns = columns};
    const std::uint64_t own = plane + size + std::uint64_t{rows - 1} * columns + columns - 2;
    const std::uint64_t image = plane + 2 * size + std::uint64_t{columns - 2} * rows + rows - 1;
    const gpu::StepOperands vectors =
        operands(sparse<double>(2 * plane, {{own, 3}}), sparse<double>(2 * plane, {{own, 100}, {image, 10}}));
    gpu::enqueue_transpose_sum(queue(), {on_device(std::vector{block}), tiles, 2, plane, -1, 0.5}, vectors);
    EXPECT_EQ(at(vectors.y, own), 45);
    EXPECT_EQ(at(vectors.y, image), -45);
    expect_last_sums(vectors, 2 * 45 * 45, 2 * 45 * 3);
}

TEST_F(CudaPtxLargeVectors, OppositeSpin) {
    constexpr std::uint64_t first_row = two_to(33) + 64;
    constexpr std::uint64_t second_row = two_to(34) + 128;
    // Only (pq|01) is not 0. It takes column 1 to column 0.
    const std::vector<double> integrals{0, 1, 0, 0, 0, 2, 0, 0, 0, 3, 0, 0, 0, 4, 0, 0};
    const OppositeSpin spins{.orbitals = 2,
                             .integrals = std::make_shared<const std::vector<double>>(integrals),
                             .columns = {{0, 1}, 2, {{0, 0, 1}, {1, 1, 1}}}};
    StringTable columns;
    columns.add_class({1, 2});
    const gpu::DeviceStrip strip{.rows = 2};
    const double* x = sparse<double>(two_to(35), {{first_row + 1, 100}, {second_row + 1, 1}});
    for (const bool uses_tensor_cores : {false, true}) {
        const gpu::LinkGroups links = gpu::group_links(spins, columns, uses_tensor_cores);
        const gpu::OppositeSpinTables tables{
            .parents = on_device<gpu::ParentRow>({{first_row, 0, 1}, {second_row, 1, -1}}),
            .targets = on_device<gpu::TargetStrip>({{strip, 0, 1, gpu::past_every_string}}),
            .sources = on_device(std::vector{strip}),
            .tiles = on_device(links.tiles),
            .list_start = on_device(links.list_start),
            .quads = on_device(links.quads),
            .integrals = on_device(links.integrals),
            .orbitals = 2,
            .classes = 1,
            .most_tiles = 1,
            .uses_tensor_cores = uses_tensor_cores};
        auto* y = sparse<double>(two_to(35), {{first_row, 1000}});
        gpu::enqueue_opposite_spin(queue(), tables, 0, 1, 1, {x, y});
        EXPECT_EQ(at(y, first_row), 1000 + 100 - 2);
        EXPECT_EQ(at(y, second_row), -300 + 4);
    }
}

TEST_F(CudaPtxLargeVectors, SameSpin) {
    // Four strings, as the columns of many rows and then as the rows of many columns.
    constexpr std::uint32_t lines = two_to(31);
    constexpr std::uint64_t pieces = lines / gpu::staged_lines;
    std::vector<std::uint32_t> starts(gpu::slices_per_thread_block + 1, 1);
    starts[0] = 0;
    const gpu::SliceEntries entries{.values = {0, 0, 0, 3}, .sources = {0, 0, 0, 2}};
    for (const auto& [string_stride, line_stride] : {std::pair{1U, 4U}, {lines, 1U}}) {
        const gpu::SameSpinBlock block{two_to(33), pieces, 0, 4, lines, string_stride, line_stride};
        const auto in_last_line = [&](std::uint64_t string) {
            return block.offset + string * block.string_stride + std::uint64_t{lines - 1} * block.line_stride;
        };
        const double* x = sparse<double>(two_to(34), {{in_last_line(2), 10}});
        auto* y = sparse<double>(two_to(34), {{in_last_line(3), 100}});
        gpu::enqueue_same_spin(
            queue(),
            {on_device(std::vector{block}), pieces, on_device(starts), on_device(std::vector{entries})}, 2,
            {x, y});
        EXPECT_EQ(at(y, in_last_line(3)), 100 + 2 * 3 * 10);
    }
}

TEST_F(CudaPtxLargeVectors, RowMoves) {
    constexpr std::uint64_t length = two_to(33);
    constexpr std::uint64_t far = two_to(34);
    constexpr std::uint64_t column = length - 1;
    const gpu::RowMoveTables tables{.rows = on_device<RowMoves::Row>({{0, length, 0}, {far, length, 2}}),
                                    .terms = on_device<RowMoves::Term>({{far, 2}, {length, 3, length}}),
                                    .map_sources = sparse<std::uint32_t>(2 * length, {{length + column, 9}}),
                                    .map_factors = sparse<double>(2 * length, {{length + column, -1}}),
                                    .row_count = 2,
                                    .longest_row = length,
                                    .stride = 2};
    const double* in = sparse<double>(2 * far, {{far + 2 * column, 100}, {length + 9, 1}});
    auto* out = sparse<double>(2 * far, {{far + column, 1000}});
    gpu::enqueue_row_moves(queue(), tables, {1, 0, 1}, in, out);
    EXPECT_EQ(at(out, far + column), 1000 + 200 - 3);
}

TEST_F(CudaPtxLargeVectors, CombineAndTotal) {
    constexpr std::uint64_t rows = two_to(34);
    const gpu::StepOperands vectors{sparse<double>(rows, {{rows - 1, 3}}),
                                    sparse<double>(rows, {{rows - 1, 5}}),
                                    unwritten<StepSums>(thread_blocks)};
    gpu::enqueue_combine(queue(), {.rows = rows, .padded_doubles = rows}, 2, -1, vectors);
    EXPECT_EQ(at(vectors.y, rows - 1), 1);
    auto* total = unwritten<StepSums>(1);
    gpu::enqueue_total(queue(), vectors.partial_sums + thread_blocks - 1, 1, 1, total);
    EXPECT_EQ(at(total, 0).yx, 3);
}

TEST_F(CudaPtxLargeVectors, StatesThatThrustMakesAndMeasures) {
    constexpr int qubits = 34;
    constexpr std::uint64_t last = two_to(qubits) - 1;
    const gpu::DeviceLayout layout{.rows = last + 1};
    const auto last_amplitude_of = [&](const StateRecipe& state) {
        auto* x = unwritten<double>(last + 1);
        gpu::load_vector({state}, layout, 0, x, queue().stream);
        return at(x, last);
    };
    const RandomState random{{1, 2}};
    EXPECT_EQ(last_amplitude_of(random), random.value(last, 0));
    EXPECT_EQ(last_amplitude_of(ProductState{std::vector<std::array<Complex, 2>>(qubits, {1, 2})}),
              static_cast<double>(two_to(qubits)));
    auto* borrowed = sparse<double>(last + 1, {{last, 7}});
    EXPECT_EQ(last_amplitude_of(StoredState{.on_device = DeviceAmplitudes{borrowed}}), 7);
    EXPECT_EQ(gpu::squared_norm(layout, 0, borrowed, queue().stream), 49);

    // A state on the host would have to be read whole, so a wide multivector stands in for many rows.
    const gpu::DeviceLayout wide{.rows = two_to(10), .width = two_to(24)};
    auto* x = unwritten<double>(last + 1);
    gpu::load_vector({SparseState({{BitMask(wide.rows - 1), 3}})}, wide, wide.width - 1, x, queue().stream);
    EXPECT_EQ(at(x, last), 3);
}

}  // namespace
}  // namespace jade::test
