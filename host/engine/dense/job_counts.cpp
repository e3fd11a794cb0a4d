#include "engine/dense/job_counts.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <variant>

#include "engine/dense/interval_search.hpp"
#include "engine/dense/recurrence.hpp"
#include "model/operators/hamiltonian_data.hpp"
#include "support/combinations.hpp"
#include "support/overloaded.hpp"

namespace jade {
namespace {

/// How a kernel uses the machine. These follow from the kernels' design, and were checked with `jade bench`.
struct KernelProfile {
    double bytes_per_double = 0;  ///< Of a vector, in a step.
    double share_of_peak = 1;     ///< Of the processor's multiply-adds.
};

constexpr KernelProfile molecule_profile{.bytes_per_double = 72, .share_of_peak = 0.8};
constexpr KernelProfile pauli_profile{.bytes_per_double = 48, .share_of_peak = 0.2};
constexpr KernelProfile number_profile{.bytes_per_double = 64, .share_of_peak = 0.1};
constexpr KernelProfile matrix_profile{.bytes_per_double = 40, .share_of_peak = 0.25};

/// An entry of a matrix takes 12 bytes, or less along a diagonal.
constexpr double entry_bytes = 6;

/// The reference's operations for each multiply-add that a space counts.
constexpr double reference_operations = 12;

/// A Lanczos step shares no pass with the next, and takes one more of its own.
constexpr double lanczos_bytes_per_double = 40;

/// Sharded ranks copy rows and wait for each other. A network's time comes on top.
constexpr double sharding_factor = 1.3;

/// What the wait for a scattered entry's x is worth in streamed bytes. It grows as x outgrows the caches.
double scattered_entry_bytes(double vector_bytes) {
    constexpr double bytes_per_mebibyte = 12;
    return std::clamp(bytes_per_mebibyte * vector_bytes / (1 << 20), 16.0, 280.0);
}

/// The share of a sample of the entries whose column is not next to one of the row before.
double scattered_share(const SparseMatrix& matrix) {
    constexpr std::uint64_t sampled_rows = 256;
    constexpr std::uint32_t near = 8;
    double entries = 1;
    double scattered = 0;
    for (std::uint64_t row = 1; row < matrix.rows; row += (matrix.rows / sampled_rows) | 1U) {
        const std::uint32_t* before = matrix.columns.data() + matrix.row_start[row - 1];
        const std::uint32_t* own = matrix.columns.data() + matrix.row_start[row];
        for (const std::uint32_t column : std::span(own, matrix.row_start[row + 1] - matrix.row_start[row])) {
            const std::uint32_t* next = std::lower_bound(before, own, column - std::min(column, near));
            scattered += next == own || *next > std::uint64_t{column} + near ? 1 : 0;
            ++entries;
        }
    }
    return scattered / entries;
}

/// The Pauli kernels apply all the terms that flip the same qubits at once.
double flips_per_term(const HamiltonianData& data) {
    const auto* sum = std::get_if<PauliSum>(&data.op);
    if (sum == nullptr || sum->terms.empty()) {
        return 0.25;  // A molecule of n orbitals counts n^4 terms, and has about a quarter as many flips.
    }
    // The terms are sorted by their flips.
    double flips = 1;
    for (std::size_t k = 1; k < sum->terms.size(); ++k) {
        flips += sum->terms[k].x != sum->terms[k - 1].x ? 1 : 0;
    }
    return flips / static_cast<double>(sum->terms.size());
}

/// Without a checkpoint the reference has no tables for a molecule, and applies every pair of excitations.
double reference_work(const Sector& sector, const PlanSetup& setup) {
    const auto* numbers = std::get_if<DeterminantSector>(&sector.numbers);
    if (numbers == nullptr || !setup.options.checkpoint.empty()) {
        return sector.space.work;
    }
    double excitations = 0;
    for (const int electrons : numbers->electrons) {
        excitations += electrons * (numbers->orbitals - electrons + 1.0);
    }
    return sector.space.dimension * excitations * excitations;
}

/// How many times longer a molecule takes than its kernels would at their best, on `threads` in all.
double molecule_slowdown(const DeterminantSector& numbers, double threads) {
    const int n = numbers.orbitals;
    const auto [alpha, beta] = numbers.electrons;
    // The dense products are as deep as a string has parents in one irrep. Shallow ones wait on their loads.
    constexpr double depth_at_half_speed = 3;
    const double depth = (std::max(alpha, n - alpha) + 1.0) / numbers.point_group_order;
    // The lanes and the threads both run over the strings of the other spin, which may have few.
    constexpr double strings_for_a_thread = 16;
    const double strings = std::min(binomial(n, alpha), binomial(n, beta));
    const double idle_lanes = 1 + strings_for_a_thread / strings;
    const double idle_threads = threads / std::clamp(strings / strings_for_a_thread, 1.0, threads);
    return (1 + depth_at_half_speed / depth) * idle_lanes * idle_threads;
}

/// One product with one of `width` vectors that are multiplied together.
StageCounts count_product(const Sector& sector, const HamiltonianData& data, double width, double threads) {
    const Space& space = sector.space;
    const double parts = space.is_real ? 1 : 2;
    const auto by = [&](const KernelProfile& profile, double multiply_adds) {
        return StageCounts{.bytes = parts * space.dimension * profile.bytes_per_double,
                           .multiply_adds = multiply_adds / profile.share_of_peak};
    };
    const auto as_matrix = [&] {
        const auto* matrix = std::get_if<SparseMatrix>(&data.op);
        const double scattered = matrix != nullptr ? scattered_share(*matrix) : 0.5;
        StageCounts counts = by(matrix_profile, parts * parts * space.work);
        const double waiting = scattered_entry_bytes(width * parts * space.dimension * sizeof(double));
        counts.bytes += space.work * (parts * entry_bytes + scattered * waiting) / width;
        return counts;
    };
    return std::visit(
        Overloaded{
            [&](const FullSpace&) { return by(pauli_profile, parts * space.work * flips_per_term(data)); },
            [&](const ParitySector&) { return by(pauli_profile, parts * space.work); },
            [&](const NumberSector&) { return by(number_profile, parts * parts * space.work); },
            [&](const DeterminantSector& numbers) {
                const double share = numbers.exchange_parity != 0 ? 0.5 : 1;
                return by(molecule_profile,
                          parts * parts * share * space.work * molecule_slowdown(numbers, threads));
            },
            [&](const MatrixRows&) { return as_matrix(); }, [&](const ListedStates&) { return as_matrix(); }},
        sector.numbers);
}

}  // namespace

JobCounts count_job(const PlanSetup& setup, const Problem& problem, RecurrenceChoice recurrence,
                    std::size_t order, bool searches) {
    const Backend& backend = problem.backend();
    const bool is_sharded = problem.chosen.is_sharded;
    const bool is_on_gpu = !backend.computes_in_main_memory();
    const double ranks = setup.comm().size();
    JobCounts job{
        .order = order,
        .vector_bytes = backend.vector_bytes(problem.space.summary()) / (is_sharded ? ranks : 1),
        .threads = is_on_gpu ? threads_for_rank(setup.options.threads, setup.comm()) : backend.threads(),
        .is_sharded = is_sharded,
        .is_on_gpu = is_on_gpu};

    const auto add = [&](StageCounts& stage, double vectors, std::size_t steps, bool is_lanczos) {
        const double own_vectors =
            is_sharded ? vectors * sharding_factor / ranks : std::ceil(vectors / ranks);
        const double width =
            is_sharded || is_lanczos ? 1 : std::min<double>(own_vectors, max_multivector_width);
        const double own_products = own_vectors * static_cast<double>(steps);
        for (const Sector& sector : problem.space.sectors) {
            const StageCounts one = count_product(sector, setup.hamiltonian.data(), width,
                                                  job.threads * (is_sharded ? ranks : 1));
            const double doubles = backend.vector_bytes(sector.space) / (2 * sizeof(double));
            stage.products += vectors * static_cast<double>(steps);
            stage.bytes += own_products * (one.bytes + (is_lanczos ? lanczos_bytes_per_double * doubles : 0));
            if (backend.name() == "reference") {
                stage.scalar_operations +=
                    own_products * reference_operations * reference_work(sector, setup);
            } else {
                stage.multiply_adds += own_products * one.multiply_adds;
            }
        }
    };
    if (searches) {
        add(job.search, 1, usual_search_products, true);
    }
    add(job.recurrence, problem.vectors_in_sector(), steps_for_order(order, recurrence),
        recurrence == RecurrenceChoice::lanczos);
    return job;
}

}  // namespace jade
