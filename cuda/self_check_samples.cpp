#include "cuda/self_check_samples.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "cuda/pauli_kernel.hpp"
#include "model/operators/borrowed_operator.hpp"
#include "model/operators/jordan_wigner.hpp"
#include "model/operators/pauli_sum_builder.hpp"
#include "model/operators/sparse_matrix_builder.hpp"
#include "spaces/finders/sector_finders.hpp"
#include "spaces/symmetry_blocks/number_tables.hpp"

namespace jade::gpu {
namespace {

constexpr RandomStream sample_numbers(0, 0);
constexpr double rounding = 1e-12;

std::vector<StateRecipe> every_kind_of_state(int qubits, bool is_real) {
    const RandomState random{sample_numbers, RandomState::Entries::uniform, is_real};
    ProductState product;
    for (int qubit = 0; qubit < qubits; ++qubit) {
        product.factors.push_back({1, Complex(random.value(qubit, 0), random.value(qubit, 1))});
    }
    const auto read = [product](std::uint64_t first, std::span<Complex> out) {
        read_amplitudes(product, first, out);
    };
    return {random, product, BasisState{BitMask(77)}, StoredState{read, is_real}};
}

Sample sample_of(const SpaceOperator& op, int qubits, bool is_real) {
    Sample sample{.for_device = op, .for_reference = op};
    for (const StateRecipe& state : every_kind_of_state(qubits, is_real)) {
        sample.states.push_back({.for_device = state, .for_reference = state});
    }
    return sample;
}

/// A Pauli sum on one tile, for the kernels around the product. The product has a sample of its own.
Sample sample_for(const PauliSum& sum) {
    const int qubits = sum.is_real() ? 12 : 11;
    PauliSumBuilder builder("the self-check");
    for (const int qubit : {0, qubits - 1}) {
        const BitMask own = BitMask::single(qubit);
        const BitMask other = BitMask::single((qubit + 4) % qubits);
        builder.add(own | other, sum.is_real() ? own | other : own, sample_numbers.uniform(qubit));
    }
    return sample_of({std::make_shared<const PauliSum>(builder.finish(qubits, QubitOrder::right))}, qubits,
                     sum.is_real());
}

Sample small_matrix(bool is_real) {
    constexpr int qubits = 7;
    constexpr std::uint64_t rows = 1 << qubits;
    SparseMatrixBuilder builder({"the self-check"}, rows, 0);
    for (std::uint64_t k = 0; k < 2 * rows; ++k) {
        const Complex value(sample_numbers.uniform(2 * k), is_real ? 0 : sample_numbers.uniform(2 * k + 1));
        const std::uint64_t row = k % 100;
        const std::uint64_t column = sample_numbers.bits(k) % rows;
        builder.add(row, column, value);
        builder.add(column, row, std::conj(value));
    }
    std::vector<std::string> notes;
    return sample_of({std::make_shared<const SparseMatrix>(std::move(builder).finish(notes))}, qubits,
                     is_real);
}

Sample sample_for(const SparseMatrix& matrix) {
    return small_matrix(matrix.is_real());
}

/// A function needs no cuSPARSE, and a Pauli sum's sample goes through all the kernels around it.
Sample sample_for(const BorrowedOperator& op) {
    return op.matrix ? small_matrix(op.is_real()) : sample_for(PauliSum());
}

/// Four orbitals of two irreps. Without `moves_pairs`, electrons repel each other only as on a lattice.
Molecule small_molecule(bool moves_pairs) {
    std::vector<double> one_body(16);
    std::vector<double> two_body(256);
    // Integrals that symmetry makes equal draw the same random number.
    const auto unordered = [](int a, int b) { return 16 * std::min(a, b) + std::max(a, b); };
    for (int k = 0; k < 256; ++k) {
        const auto [p, q, r, s] = std::array{k / 64, k / 16 % 4, k / 4 % 4, k % 4};
        const int pq = unordered(p, q);
        const int rs = unordered(r, s);
        const int pqrs = 64 * std::min(pq, rs) + std::max(pq, rs);
        // An orbital's irrep is its number modulo 2.
        const bool is_allowed = moves_pairs ? (p + q + r + s) % 2 == 0 : p == q && r == s;
        two_body[k] = is_allowed ? sample_numbers.uniform(pqrs) / 4 : 0;
        one_body[4 * r + s] = (r + s) % 2 == 0 ? sample_numbers.uniform(rs) : 0;
    }
    return {.orbitals = 4, .parts = {restricted_part(std::move(one_body), std::move(two_body))}};
}

bool uses_cross_terms(const BlockOperator& blocks) {
    return !blocks.real.cross.empty() || (blocks.imaginary && !blocks.imaginary->cross.empty());
}

/// The reference runs the sample as a Pauli sum on all 8 qubits, and the device runs it on a sector.
Sample sample_for(const BlockOperator& blocks) {
    const bool has_cross_terms = uses_cross_terms(blocks);
    PauliSumBuilder builder("the self-check");
    const Molecule molecule = small_molecule(blocks.moves_both_spins() || has_cross_terms);
    for (const PauliTerm& term : jordan_wigner(molecule, QubitOrder::right).terms) {
        builder.add(term.x, term.z, term.coefficient);
    }
    // An imaginary hop between orbitals 0 and 2, for each spin, makes the sample complex.
    for (int spin = 0; spin < 2 && blocks.imaginary; ++spin) {
        builder.add(BitMask(0b10001 << spin), BitMask(0b01111 << spin), 0.3);
        builder.add(BitMask(0b10001 << spin), BitMask(0b11110 << spin), -0.3);
    }
    const auto sum = std::make_shared<const PauliSum>(builder.finish(8, QubitOrder::right));
    // The first determinant is a closed shell, so it has alpha-beta exchange symmetry. The second is not.
    const StateRecipe state = BasisState{BitMask(blocks.exchange != 0 ? 0b1111 : 0b100111)};
    const auto choice = has_cross_terms ? number_sectors(sum, state, rounding)
                                        : determinant_sectors(integrals_of(*sum, rounding).value(), state,
                                                              rounding, HUGE_VAL);
    const SectorData sector = choice.value().sectors[0].build();
    return {.for_device = sector.op,
            .for_reference = {sum},
            .states = {{.for_device = sector.project(state), .for_reference = state}}};
}

[[noreturn]] Sample sample_for(const Molecule& /*molecule*/) {
    refuse_plain_molecule();
}

}  // namespace

Sample with_a_random_state(const SpaceOperator& op) {
    const StateRecipe state = RandomState{sample_numbers, RandomState::Entries::uniform, true};
    return {.for_device = op, .for_reference = op, .states = {{.for_device = state, .for_reference = state}}};
}

Sample sample_like(const SpaceOperator& op) {
    return std::visit([](const auto& form) -> Sample { return sample_for(*form); }, op.form);
}

Sample sample_of_every_op(int bits) {
    const std::uint64_t high = std::uint64_t{1} << bits;
    constexpr std::uint64_t lane = 1U << first_lane_bit;
    constexpr std::uint64_t pair = 1U << first_pair_bit;
    constexpr std::uint64_t warp = 1U << first_warp_bit;
    PauliSumBuilder builder("the self-check");
    std::uint64_t drawn = 0;
    const auto add = [&](std::uint64_t flip, std::initializer_list<std::uint64_t> all_signs) {
        const double coefficient = (1 + sample_numbers.uniform(drawn++) / 2) / 8;
        for (const std::uint64_t signs : all_signs) {
            builder.add(BitMask(flip), BitMask(signs), coefficient);
        }
    };
    // The first six fill a table of the largest size, and the last gets another.
    for (const std::uint64_t signs : {lane | 1, 2 * lane, 4 * lane, 8 * lane, 16 * lane, warp, pair | high}) {
        add(0, {signs});
    }
    for (const std::uint64_t flip : {lane | high / 2, 2 * pair | 1, high, high | 1}) {
        add(flip, {0});
        // Two terms with one coefficient cancel on half of the rows.
        add(flip | 2 * lane, {0, 4 * lane | warp});
        add(flip | 2 * warp, {0, 8 * lane | pair});
    }
    return with_a_random_state(
        {std::make_shared<const PauliSum>(builder.finish(bits + 1, QubitOrder::right))});
}

Sample sample_of_whole_bands() {
    constexpr int qubits = 10;
    PauliSumBuilder builder("the self-check");
    for (int qubit = 0; qubit < qubits; ++qubit) {
        const BitMask bond = BitMask::single(qubit) | BitMask::single((qubit + 1) % qubits);
        builder.add(bond, {}, sample_numbers.uniform(qubit) / 2);
        builder.add(bond, bond, sample_numbers.uniform(qubit) / 2);
        builder.add({}, bond, sample_numbers.uniform(qubits + qubit) / 2);
    }
    const std::vector<Hop> hops =
        conserving_part(builder.finish(qubits, QubitOrder::right), rounding).value().hops;
    QubitSplit split;
    split.bits = {std::vector{5, 6, 7, 8, 9}, std::vector{0, 1, 2, 3, 4}};
    const auto layout = number_layout(split, qubits / 2);
    return with_a_random_state({std::make_shared<const BlockOperator>(
        BlockOperator{layout, number_product(hops, false, split, *layout)})});
}

KernelSet kernels_of(const SpaceOperator& op) {
    KernelSet kernels{.form = op.form.index(), .is_real = op.is_real()};
    if (const auto* borrowed = std::get_if<std::shared_ptr<const BorrowedOperator>>(&op.form)) {
        kernels.is_borrowed_matrix = (*borrowed)->matrix.has_value();
    }
    if (const auto* blocks = std::get_if<std::shared_ptr<const BlockOperator>>(&op.form)) {
        kernels.has_exchange = (*blocks)->exchange != 0;
        kernels.moves_both_spins = (*blocks)->moves_both_spins();
        kernels.has_cross_terms = uses_cross_terms(**blocks);
    }
    return kernels;
}

}  // namespace jade::gpu
