// Interprets the opposite-spin kernel for evenly spaced strings Ka of a molecule, and prints one line of
// JSON. All the thread blocks of those strings run. bench/kernel_counts.py reads it.

#include <fmt/core.h>

#include <cstdio>
#include <stdexcept>
#include <string>

#include "cuda/opposite_spin_tables.hpp"
#include "cuda/same_spin_tables.hpp"
#include "emulation.hpp"
#include "engine/dense/problem.hpp"
#include "io/states/state_spelling.hpp"
#include "spaces/symmetry_blocks/string_matrix.hpp"

namespace {

using namespace jade;

/// The terms (p, q, Kb, r, s) of one Ka for which both amplitudes exist. Under alpha-beta exchange only the
/// Kb before Ka count, and half of Kb = Ka.
double useful_multiply_adds(const BlockOperator& op, const OppositeSpin& spins, std::uint64_t owner) {
    std::vector<double> rows_of_class(op.layout->columns.classes());
    for (const Parent& parent : spins.rows.parents_of(owner)) {
        ++rows_of_class[op.layout->block_of_row(parent.string).column_class];
    }
    double terms = 0;
    for (std::uint64_t through = 0; through < spins.columns.class_start.back(); ++through) {
        double amplitudes = 0;
        for (const Parent& parent : spins.columns.parents_of(through)) {
            amplitudes += rows_of_class[op.layout->columns.class_of[parent.string]];
        }
        const double share = op.exchange == 0 || through < owner ? 1 : through == owner ? 0.5 : 0;
        terms += share * amplitudes * amplitudes;
    }
    return terms;
}

/// Lays the parent rows of one Ka side by side, each in `row_doubles`.
Window window_of_one_string(const Removals& removals, std::uint64_t owner, std::uint64_t row_doubles) {
    Window window{.owners = {Range{owner, owner + 1}}};
    for (std::size_t k = 0; k < removals.parents_each; ++k) {
        window.row_offset[removals.parents_of(owner)[k].string] = k * row_doubles;
    }
    return window;
}

void count(const BlockOperator& op, const Space& space, std::uint64_t samples) {
    if (!op.real.opposite) {
        throw std::runtime_error("this operator has no opposite-spin part");
    }
    const OppositeSpin& spins = *op.real.opposite;
    const std::uint64_t strings = spins.rows.class_start.back();
    const std::uint64_t row_doubles = op.layout->columns.size();
    std::vector<Window> windows;
    double useful = 0;
    for (std::uint64_t k = 0; k < samples; ++k) {
        const std::uint64_t owner = (2 * k + 1) * strings / (2 * samples);
        windows.push_back(window_of_one_string(spins.rows, owner, row_doubles));
        useful += useful_multiply_adds(op, spins, owner);
    }
    emulation::Machine& machine = emulation::machine();
    machine.runs_ptx = true;
    gpu::Queue queue;
    queue.max_thread_blocks = 1024;
    gpu::TableStore store(queue.stream);
    const auto whole = gpu::upload_opposite_spin(spins, *op.layout, op.exchange != 0, std::nullopt, store);
    const BlockProduct product = with_string_matrices(op.real, *op.layout, resolve_threads(0));
    static_cast<void>(gpu::upload_same_spin(product.rows, gpu::BlockSide::rows, *op.layout, store));
    const auto same = gpu::upload_same_spin(product.columns, gpu::BlockSide::columns, *op.layout, store);
    const std::size_t table_bytes = machine.bytes_uploaded;

    const auto plan = gpu::upload_opposite_spin(spins, *op.layout, op.exchange != 0, windows, store);
    std::uint64_t instructions = 0;
    std::uint64_t issued = 0;
    for (std::size_t k = 0; k < windows.size(); ++k) {
        const std::vector<double> zeros(spins.rows.parents_each * row_doubles);
        const gpu::DeviceArray<double> x(zeros, queue.stream, "x");
        const gpu::DeviceArray<double> y(zeros, queue.stream, "y");
        machine.last_counts = {};
        plan.enqueue(queue, k, 1, {.x = x.data(), .y = y.data()});
        queue.stream.wait();
        instructions += machine.last_counts.instructions;
        issued += machine.last_counts.issued_multiply_adds;
    }
    fmt::print(R"({{"tensor_cores": {}, "staged": {}, "launches": {}, "strings": {}, "useful": {}, )"
               R"("issued": {}, "instructions": {}, "table_bytes": {}, "estimated_bytes": {}}})"
               "\n",
               plan.tables.uses_tensor_cores, same.has_value(), whole.phase_start.size() - 1, strings, useful,
               issued, instructions, table_bytes,
               space.table_bytes + space.row_matrix_bytes + space.column_matrix_bytes);
}

}  // namespace

int main(int argc, char** argv) {
    try {
        const std::vector<std::string> words(argv + 1, argv + argc);
        if (words.size() != 2) {
            std::fputs("usage: jade_gpu_counts FCIDUMP STRINGS\n", stderr);
            return 2;
        }
        const Hamiltonian hamiltonian = Hamiltonian::load(words[0]);
        const RunOptions options{.backend = BackendChoice::cpu};
        const PlanSetup setup(hamiltonian, options);
        const Problem problem = choose_problem(setup, parse_state("hf", hamiltonian.data()), 100);
        const Sector& sector = problem.space.sectors.at(0);
        const SectorData data = sector.build();
        count(*std::get<std::shared_ptr<const BlockOperator>>(data.op.form), sector.space,
              std::stoull(words[1]));
        return 0;
    } catch (const std::exception& fault) {
        std::fprintf(stderr, "%s\n", fault.what());
        return 1;
    }
}
