#include "spaces/symmetry_blocks/determinant_tables.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "spaces/molecules/holes.hpp"
#include "support/combinations.hpp"

namespace jade {
namespace {

/// (pq|rs) and (pq|sr) count as equal if they differ by at most this fraction of the largest integral, which
/// is a few roundings.
constexpr double integral_symmetry_tolerance = 1e-15;

StringTable strings_by_irrep(const PointGroup& group, int spin, int electrons) {
    std::vector<std::vector<std::uint64_t>> classes(group.order);
    for (const std::uint64_t string : combinations(static_cast<int>(group.irreps[spin].size()), electrons)) {
        classes[group.irrep_of(string, spin)].push_back(string);
    }
    StringTable table;
    for (const auto& members : classes) {
        table.add_class(members);
    }
    return table;
}

/// Whether a spin's excitations should pass through the strings with one hole fewer, and not one electron
/// fewer. Past half filling that is less work.
bool removes_holes(int orbitals, int electrons) {
    return 2 * electrons > orbitals && electrons < orbitals;
}

Removals removals(const PointGroup& group, int spin, int electrons, bool of_holes,
                  const StringTable& parents) {
    const StringTable fewer = strings_by_irrep(group, spin, of_holes ? electrons + 1 : electrons - 1);
    const auto n = static_cast<int>(group.irreps[spin].size());
    Removals result{.class_start = fewer.class_start,
                    .parents_each = static_cast<std::size_t>(of_holes ? electrons + 1 : n - electrons + 1)};
    for (std::uint32_t number = 0; number < fewer.size(); ++number) {
        const std::uint64_t string = fewer.strings[number];
        for (int p = 0; p < n; ++p) {
            if (((string & orbital_bit(p)) != 0) == of_holes) {
                const unsigned parent_class = fewer.class_of[number] ^ group.irreps[spin][p];
                result.parents.push_back({.string = parents.number(parent_class, string ^ orbital_bit(p)),
                                          .orbital = static_cast<std::uint8_t>(p),
                                          .sign = static_cast<std::int8_t>(creation_sign(string, p))});
            }
        }
    }
    return result;
}

/// If the only integrals are (pp|rr), as on a lattice, the opposite-spin part is diagonal. Each orbital p
/// gives one term: its alpha occupation times the sum of (pp|rr) over the occupied beta orbitals r.
std::vector<DiagonalTerm> density_terms(const OppositeSpin& spins, const BlockLayout& layout) {
    std::vector<DiagonalTerm> terms(spins.orbitals);
    for (int p = 0; p < spins.orbitals; ++p) {
        for (const std::uint64_t alpha : layout.rows.strings) {
            terms[p].row.push_back((alpha & orbital_bit(p)) != 0 ? 1 : 0);
        }
        for (const std::uint64_t beta : layout.columns.strings) {
            double& field = terms[p].column.emplace_back();
            for_each_bit(beta, [&](int r) { field += spins.integral(p, p, r, r); });
        }
    }
    return terms;
}

bool is_symmetric_in_columns(const OppositeSpin& spins) {
    const int n = spins.orbitals;
    double largest = 0;
    double asymmetry = 0;
    for (int pq = 0; pq < n * n; ++pq) {
        for (int rs = 0; rs < n * n; ++rs) {
            const double value = spins.integral(pq / n, pq % n, rs / n, rs % n);
            largest = std::max(largest, std::abs(value));
            asymmetry = std::max(asymmetry, std::abs(value - spins.integral(pq / n, pq % n, rs % n, rs / n)));
        }
    }
    return asymmetry <= integral_symmetry_tolerance * largest;
}

/// Adds the opposite-spin part to `product`, and returns the integrals that are left for the same-spin parts.
HoleForm add_opposite_spin(const IntegralPart& part, const PointGroup& group, const Charge& sector,
                           const BlockLayout& layout, BlockProduct& product) {
    if (!part.opposite_spin || sector.counts[0] == 0 || sector.counts[1] == 0) {
        return {part};
    }
    const auto n = static_cast<int>(group.irreps[0].size());
    OppositeSpin spins{.orbitals = n, .integrals = part.opposite_spin, .column_irreps = group.irreps[1]};
    if (!has_integral_that(*part.opposite_spin, n, std::logical_or())) {
        product.diagonal = density_terms(spins, layout);
        return {part};
    }
    const std::array of_holes{removes_holes(n, sector.counts[0]), removes_holes(n, sector.counts[1])};
    HoleForm form = hole_form(part, n, of_holes);
    spins.integrals = form.part.opposite_spin;
    spins.is_symmetric = is_symmetric_in_columns(spins);
    spins.rows = removals(group, 0, sector.counts[0], of_holes[0], layout.rows);
    spins.columns = removals(group, 1, sector.counts[1], of_holes[1], layout.columns);
    product.opposite = std::move(spins);
    return form;
}

}  // namespace

std::shared_ptr<const BlockLayout> determinant_layout(const PointGroup& group, const Charge& sector) {
    std::vector<unsigned> partners(group.order);
    for (unsigned irrep = 0; irrep < group.order; ++irrep) {
        partners[irrep] = irrep ^ static_cast<unsigned>(sector.parities.low_word());
    }
    return std::make_shared<const BlockLayout>(strings_by_irrep(group, 0, sector.counts[0]),
                                               strings_by_irrep(group, 1, sector.counts[1]), partners);
}

BlockOperator determinant_operator(const SpinIntegrals& integrals, const PointGroup& group,
                                   const Charge& sector, std::shared_ptr<const BlockLayout> layout,
                                   int exchange, std::array<bool, 2> suits_pair_tables) {
    const auto product_of = [&](const IntegralPart& part) {
        BlockProduct product{.rows = StringMatrix::zero(layout->rows.size()),
                             .columns = StringMatrix::zero(layout->columns.size())};
        const HoleForm form = add_opposite_spin(part, group, sector, *layout, product);
        // Each spin takes half of the constant, as alpha-beta exchange needs.
        const auto same_spin = [&](int spin) {
            return SameSpin{.constant = form.constant / 2,
                            .one_body = form.part.one_body[spin],
                            .two_body = form.part.same_spin[spin],
                            .irreps = group.irreps[spin],
                            .electrons = sector.counts[spin],
                            .suits_pair_tables = suits_pair_tables.at(spin) && form.part.same_spin[spin]};
        };
        if (exchange == 0) {
            product.row_spin = same_spin(0);
        }
        product.column_spin = same_spin(1);
        return product;
    };
    BlockOperator op{.real = product_of(integrals.parts[0]), .exchange = exchange};
    if (integrals.parts.size() > 1) {
        op.imaginary = product_of(integrals.parts[1]);
    }
    op.layout = std::move(layout);
    return op;
}

}  // namespace jade
