// These operators have the form of a molecule's, but far fewer strings than a molecule with such strips has.

#include "cuda/molecule_samples.hpp"

#include <algorithm>
#include <numeric>

#include "cuda/same_spin_tables.hpp"

namespace jade::gpu {
namespace {

constexpr RandomStream sample_values(1, 0);

/// Zero, on one block.
BlockOperator zero_operator(std::uint32_t rows, std::uint32_t columns) {
    const auto table_of = [](std::uint32_t count) {
        std::vector<std::uint64_t> strings(count);
        std::iota(strings.begin(), strings.end(), 0);
        StringTable table;
        table.add_class(strings);
        return table;
    };
    BlockOperator op{std::make_shared<const BlockLayout>(table_of(rows), table_of(columns), std::vector{0U})};
    op.real.rows = StringMatrix::zero(rows);
    op.real.columns = StringMatrix::zero(columns);
    return op;
}

/// No two of the strings share a parent.
Removals removals_of(std::uint32_t strings, std::uint32_t parents_each) {
    Removals removals{.class_start = {0, strings}, .parents_each = parents_each};
    for (std::uint32_t k = 0; k < strings * parents_each; ++k) {
        removals.parents.push_back({.string = k,
                                    .orbital = static_cast<std::uint8_t>(k % parents_each),
                                    .sign = static_cast<std::int8_t>(k % 5 == 1 ? -1 : 1)});
    }
    return removals;
}

Sample opposite_spin_sample(const Removals& rows, const Removals& columns, int exchange) {
    BlockOperator op = zero_operator(static_cast<std::uint32_t>(rows.parents.size()),
                                     static_cast<std::uint32_t>(columns.parents.size()));
    const std::size_t n = std::max(rows.parents_each, columns.parents_each);
    std::vector<double> integrals(n * n * n * n);
    for (std::size_t pq = 0; pq < n * n; ++pq) {
        for (std::size_t r = 0; r < columns.parents_each; ++r) {
            for (std::size_t rs = r * n; rs < r * n + columns.parents_each; ++rs) {
                // Alpha-beta exchange needs (pq|rs) = (rs|pq).
                integrals[pq * n * n + rs] =
                    sample_values.uniform(std::min(pq, rs) * n * n + std::max(pq, rs)) / 4;
            }
        }
    }
    op.exchange = exchange;
    op.real.opposite =
        OppositeSpin{.orbitals = static_cast<int>(n),
                     .integrals = std::make_shared<const std::vector<double>>(std::move(integrals)),
                     .column_irreps = std::vector<std::uint8_t>(n),
                     .rows = rows,
                     .columns = columns};
    return with_a_random_state({std::make_shared<const BlockOperator>(std::move(op))});
}

StringMatrix dense_matrix(std::uint32_t strings) {
    StringMatrix matrix;
    for (std::uint32_t string = 0; string < strings; ++string) {
        for (std::uint32_t k = 0; k < least_staged_entries; ++k) {
            matrix.add((string + 3 * k) % strings, sample_values.uniform(matrix.values.size()) / 4);
        }
        matrix.end_row();
    }
    return matrix;
}

}  // namespace

std::vector<Sample> samples_of_every_strip(bool on_tensor_cores) {
    // With this many Kb a pair's links reach the last fragment of a link group.
    const Removals columns = removals_of(on_tensor_cores ? 50 : 32, 2);
    std::vector<Sample> samples;
    // The sources of tensor cores have 2, 3, and 4 and 1 fragments. Other strips have 2, 3, 4, and 5 and 1
    // rows.
    for (const std::uint32_t parents :
         on_tensor_cores ? std::vector{8U, 12U, 19U} : std::vector{2U, 3U, 4U, 6U}) {
        samples.push_back(opposite_spin_sample(removals_of(1, parents), columns, 0));
    }
    const Removals both = removals_of(2, on_tensor_cores ? 7 : 2);
    samples.push_back(opposite_spin_sample(both, both, 1));
    return samples;
}

std::vector<Sample> samples_of_dense_matrices() {
    constexpr std::uint32_t two_chunks = chunk_strings + 2;
    BlockOperator on_columns = zero_operator(staged_lines, two_chunks);
    on_columns.real.columns = dense_matrix(two_chunks);
    BlockOperator on_rows = zero_operator(slice_strings - 1, staged_lines + 1);
    on_rows.real.rows = dense_matrix(slice_strings - 1);
    return {with_a_random_state({std::make_shared<const BlockOperator>(std::move(on_columns))}),
            with_a_random_state({std::make_shared<const BlockOperator>(std::move(on_rows))})};
}

}  // namespace jade::gpu
