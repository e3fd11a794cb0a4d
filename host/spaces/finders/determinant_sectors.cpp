#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/operators/hamiltonian_data.hpp"
#include "spaces/finders/sector_finders.hpp"
#include "spaces/molecules/determinant_states.hpp"
#include "spaces/symmetry_blocks/determinant_tables.hpp"
#include "spaces/symmetry_blocks/pair_tables.hpp"
#include "support/combinations.hpp"

namespace jade {
namespace {

/// The share of the two-electron integrals that are not zero.
double two_body_fill(const SpinIntegrals& integrals) {
    double fill = 0;
    integrals.for_each_array([&](const std::vector<double>& values, int first, int second) {
        if (second < 0) {
            return;
        }
        // Recovered same-spin integrals hold one of four equivalent orders.
        const double copies = first == second ? 2 : 1;
        const auto zeros = static_cast<double>(std::count(values.begin(), values.end(), 0.0));
        fill = std::max(fill, copies * (1 - zeros / static_cast<double>(values.size())));
    });
    return std::min(fill, 1.0);
}

/// An estimate of the entries in a row of one spin's StringMatrix.
double same_spin_entries(int orbitals, int electrons, double fill) {
    return 1 + electrons * (orbitals - electrons + 1.0) +
           fill * binomial(electrons, 2) * binomial(orbitals - electrons, 2);
}

/// The size of one spin's PairTables, if a CPU is quicker with them than with the StringMatrix.
std::optional<PairCounts> quicker_pair_tables(const PointGroup& group, int spin, int electrons, double fill) {
    // Each multiply-add of a sparse matrix waits on a load of its own, and takes about this much longer.
    constexpr double cost_of_an_entry = 3;
    const auto n = static_cast<int>(group.irreps[spin].size());
    const double entries =
        binomial(n, electrons) * same_spin_entries(n, electrons, std::min(fill, 1.0 / group.order));
    const auto pairs = count_pairs(group.irreps[spin], electrons);
    return pairs && pairs->cost() < cost_of_an_entry * entries ? pairs : std::nullopt;
}

Space space_of_determinants(const SpinIntegrals& integrals, const PointGroup& group, const Charge& sector,
                            double fill) {
    const int n = integrals.orbitals;
    const std::array counts{group.count_strings(sector.counts[0], 0),
                            group.count_strings(sector.counts[1], 1)};
    Space space{.name = fmt::format("determinant space of {} alpha and {} beta electrons in {} orbitals",
                                    sector.counts[0], sector.counts[1], n),
                .is_real = integrals.parts.size() == 1,
                .has_determinants = true};
    if (group.order > 1) {
        space.name += fmt::format(", in one irrep of {}", group.order);
    }
    for (unsigned irrep = 0; irrep < group.order; ++irrep) {
        space.dimension += counts[0][irrep] * counts[1][irrep ^ sector.parities.low_word()];
    }
    constexpr double bytes_per_entry = 24;
    constexpr double bytes_per_single = 20;
    constexpr double bytes_per_parent = 16;
    const auto parts = static_cast<double>(integrals.parts.size());
    fill = std::min(fill, 1.0 / group.order);
    // A back end sorts the two-electron integrals for its kernels, in up to three copies.
    space.table_bytes = parts * 3 * sizeof(double) * std::pow(n, 4);
    double opposite = fill;
    for (const int spin : {0, 1}) {
        const int electrons = sector.counts.at(spin);
        const double strings = binomial(n, electrons);
        const double singles = electrons * (n - electrons + 1.0);
        const double entries = same_spin_entries(n, electrons, fill);
        const double matrix_bytes = parts * strings * entries * bytes_per_entry;
        space.table_bytes += parts * strings * singles * bytes_per_single;
        if (const auto pairs = quicker_pair_tables(group, spin, electrons, fill)) {
            space.table_bytes += parts * pairs->parents * bytes_per_parent;
            (spin == 0 ? space.row_matrix_bytes : space.column_matrix_bytes) = matrix_bytes;
        } else {
            space.table_bytes += matrix_bytes;
        }
        // A thread's tiles hold amplitudes and sums for 8 to 32 strings of the other spin.
        const double tile_width = std::clamp(binomial(n, sector.counts.at(1 - spin)), 8.0, 32.0);
        space.thread_bytes += parts * strings / group.order * 2 * tile_width * sizeof(double);
        space.work += space.dimension * entries;
        opposite *= singles;
    }
    space.work += space.dimension * opposite;
    return space;
}

DeterminantSector numbers_of(const SpinIntegrals& integrals, const PointGroup& group, const Charge& sector,
                             int exchange) {
    return {.orbitals = integrals.orbitals,
            .electrons = sector.counts,
            .point_group_order = group.order,
            .orbital_irreps = group.irreps,
            .irrep = static_cast<unsigned>(sector.parities.low_word()),
            .exchange_parity = exchange};
}

StateRecipe project_on_blocks(const SourceState& source, const std::shared_ptr<const BlockLayout>& layout,
                              const QubitSplit& split) {
    const auto* determinants = std::get_if<DeterminantState>(&source);
    return determinants != nullptr ? on_blocks(*determinants, layout)
                                   : project(std::get<StateRecipe>(source),
                                             std::make_shared<const BlockBasis>(layout, split, true));
}

/// +1 or -1 if the state is even or odd in this sector when alpha and beta are exchanged; otherwise 0.
int exchange_in(const Charge& sector, const Space& space, const SourceState& source, const QubitSplit& split,
                const PointGroup& group, double memory_bytes) {
    const auto* determinants = std::get_if<DeterminantState>(&source);
    const StateRecipe& state =
        determinants != nullptr ? determinants->amplitudes : std::get<StateRecipe>(source);
    if (sector.counts[0] != sector.counts[1] || std::holds_alternative<RandomState>(state)) {
        return 0;
    }
    if (const auto* single = std::get_if<BasisState>(&state)) {
        return split.string_of(single->index, 0) == split.string_of(single->index, 1) ? 1 : 0;
    }
    // A sector that no memory holds is about to be refused, and must not be scanned first.
    if (space.dimension * sizeof(double) > memory_bytes) {
        return 0;
    }
    const auto layout = determinant_layout(group, sector);
    return exchange_parity(project_on_blocks(source, layout, split), *layout);
}

}  // namespace

std::optional<SpaceChoice> determinant_sectors(const SpinIntegrals& integrals, const SourceState& state,
                                               double budget, double memory_bytes) {
    const double asymmetry = exchange_asymmetry(integrals);
    const bool spins_agree = asymmetry <= budget / 2;
    const PointGroup group =
        find_point_group(integrals, spins_agree, spins_agree ? budget - asymmetry : budget);
    const auto sectors = occupied_sectors(state, integrals.layout, group);
    if (!sectors) {
        return std::nullopt;
    }

    SpaceChoice choice{.reason = "H conserves each spin's electrons", .leak = group.leak};
    if (group.order > 1) {
        choice.reason += fmt::format("; the integrals have a point group of order {}", group.order);
    }
    const double fill = two_body_fill(integrals);
    bool uses_exchange = false;
    for (const Charge& sector : *sectors) {
        Space space = space_of_determinants(integrals, group, sector, fill);
        // Finding the parity scans the state. With many sectors, those scans would cost more than they save.
        const int exchange = spins_agree && sectors->size() <= group.order
                                 ? exchange_in(sector, space, state, integrals.layout, group, memory_bytes)
                                 : 0;
        if (exchange != 0) {
            space.name += fmt::format(", {} under alpha-beta exchange", exchange > 0 ? "even" : "odd");
            space.row_matrix_bytes = 0;
            uses_exchange = true;
        }
        const auto build = [integrals, group, sector, exchange, fill] {
            const auto suits_pairs = [&](int spin) {
                return quicker_pair_tables(group, spin, sector.counts[spin], fill).has_value();
            };
            const auto layout = determinant_layout(group, sector);
            BlockOperator blocks =
                determinant_operator(exchange != 0 ? exchange_symmetric_part(integrals) : integrals, group,
                                     sector, layout, exchange, {suits_pairs(0), suits_pairs(1)});
            return SectorData{{std::make_shared<const BlockOperator>(std::move(blocks)), integrals.constant,
                               integrals.norm_bound(), integrals.shift},
                              [layout, split = integrals.layout](const SourceState& source) {
                                  return project_on_blocks(source, layout, split);
                              }};
        };
        choice.sectors.push_back({numbers_of(integrals, group, sector, exchange), space, build});
    }
    if (uses_exchange) {
        choice.reason += "; H and the state treat the two spins alike";
        choice.leak += asymmetry;
    }
    return choice;
}

std::optional<SpaceChoice> plain_determinant_sectors(const Hamiltonian& hamiltonian,
                                                     const SourceState& state) {
    const SpinIntegrals integrals = integrals_of(hamiltonian);
    const PointGroup group = trivial_group(integrals.orbitals);
    const auto sectors = occupied_sectors(state, integrals.layout, group);
    if (!sectors) {
        return std::nullopt;
    }
    SpaceChoice choice{.reason = "H conserves each spin's electrons; the reference uses no other symmetry"};
    for (const Charge& sector : *sectors) {
        const auto build = [hamiltonian, integrals, group, sector] {
            auto molecule = std::make_shared<Molecule>(std::get<Molecule>(hamiltonian.data().op));
            molecule->alpha_electrons = sector.counts[0];
            molecule->beta_electrons = sector.counts[1];
            return SectorData{
                {std::move(molecule), integrals.constant, integrals.norm_bound()},
                [layout = determinant_layout(group, sector), split = integrals.layout](
                    const SourceState& source) { return project_on_blocks(source, layout, split); }};
        };
        choice.sectors.push_back({numbers_of(integrals, group, sector, 0),
                                  space_of_determinants(integrals, group, sector, 0), build});
    }
    return choice;
}

}  // namespace jade
