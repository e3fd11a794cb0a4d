// Shards a stored matrix. Each rank holds a run of rows. The square submatrix on those rows goes to the back
// end's ordinary kernel, and the other entries are a halo (halo.hpp).

#include "backends/distributed/buffer_sizes.hpp"
#include "backends/distributed/halo.hpp"
#include "support/memory.hpp"

namespace jade {
namespace {

/// Entry k as a real 2 x 2 matrix: what part `from` of x adds to part `to` of y, where part 1 is the
/// imaginary one.
double real_factor(const SparseMatrix& matrix, std::uint64_t k, std::uint32_t to, std::uint32_t from) {
    if (to == from) {
        return matrix.real[k];
    }
    return to == 1 ? matrix.imaginary[k] : -matrix.imaginary[k];
}

}  // namespace

ShardSchedule shard_schedule(const SparseMatrix& matrix, ShardDevice& device, Communicator& comm) {
    const std::vector<std::uint64_t> starts = even_starts(matrix.rows, comm.size());
    const Range own{starts[comm.rank()], starts[comm.rank() + 1]};
    const std::uint32_t parts = matrix.is_real() ? 1 : 2;
    ShardSchedule schedule{.layout = {.rows = own,
                                      .row_doubles = parts,
                                      .doubles = padded_doubles((own.end - own.begin) * parts)}};

    const auto is_own = [&](std::uint64_t column) { return column >= own.begin && column < own.end; };
    const std::span columns(matrix.columns.data() + matrix.row_start[own.begin],
                            matrix.columns.data() + matrix.row_start[own.end]);
    const auto own_entries = static_cast<std::size_t>(std::ranges::count_if(columns, is_own));
    const std::size_t halo_terms = (columns.size() - own_entries) * parts * parts;
    const std::size_t entry_bytes = sizeof(std::uint32_t) + parts * sizeof(double);
    // The halo counts twice, since it is sorted and then copied into tables.
    const std::size_t halo_bytes = 2 * halo_terms * sizeof(HaloTerm);
    require_memory(static_cast<double>(own_entries * entry_bytes + halo_bytes),
                   "this rank's part of the matrix");
    SparseMatrix submatrix{.rows = own.end - own.begin, .row_start = {0}};
    submatrix.columns.reserve(own_entries);
    submatrix.real.reserve(own_entries);
    std::vector<HaloTerm> halo;
    halo.reserve(halo_terms);
    for (std::uint64_t row = own.begin; row < own.end; ++row) {
        for (std::uint64_t k = matrix.row_start[row]; k < matrix.row_start[row + 1]; ++k) {
            const std::uint64_t column = matrix.columns[k];
            if (is_own(column)) {
                submatrix.columns.push_back(static_cast<std::uint32_t>(column - own.begin));
                submatrix.real.push_back(matrix.real[k]);
                if (!matrix.is_real()) {
                    submatrix.imaginary.push_back(matrix.imaginary[k]);
                }
                continue;
            }
            const int peer = owner_of(starts, column);
            for (std::uint32_t to = 0; to < parts; ++to) {
                for (std::uint32_t from = 0; from < parts; ++from) {
                    const RowMoves::Term term{.source = (column - starts[peer]) * parts + from,
                                              .factor = real_factor(matrix, k, to, from)};
                    halo.push_back({.peer = peer,
                                    .source_length = 1,
                                    .target = (row - own.begin) * parts + to,
                                    .length = 1,
                                    .term = term});
                }
            }
        }
        submatrix.row_start.push_back(submatrix.columns.size());
    }
    if (own_entries > 0) {
        const ShardKernelPtr kernel =
            device.matrix(std::make_shared<const SparseMatrix>(std::move(submatrix)));
        schedule.own.push_back({.passes = as_one_pass(kernel)});
    }
    StagePlanner planner(comm);
    const double halo_doubles =
        matrix_halo_doubles(static_cast<double>(schedule.layout.doubles), agreed_chunk_bits(device, comm));
    plan_halo(std::move(halo), nullptr, static_cast<std::uint64_t>(halo_doubles), device, planner);
    schedule.joining = std::move(planner).finish(schedule.scratch_doubles);
    return schedule;
}

}  // namespace jade
