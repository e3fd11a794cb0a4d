#include "spaces/symmetry_blocks/pair_tables.hpp"

#include <gtest/gtest.h>

#include <map>
#include <random>

#include "spaces/symmetry_blocks/determinant_tables.hpp"
#include "spaces/symmetry_blocks/string_matrix.hpp"

namespace jade::test {
namespace {

/// Integrals with no symmetry but (pq|rs) = (rs|pq), as the imaginary part of a Hamiltonian may have.
SameSpin random_same_spin(const std::vector<std::uint8_t>& irreps, int electrons) {
    const std::size_t pairs = irreps.size() * irreps.size();
    std::mt19937 engine(electrons);
    std::uniform_real_distribution<double> uniform(-1, 1);
    std::vector<double> one(pairs);
    std::vector<double> two(pairs * pairs);
    for (std::size_t pq = 0; pq < pairs; ++pq) {
        one[pq] = uniform(engine);
        for (std::size_t rs = 0; rs <= pq; ++rs) {
            two[pq * pairs + rs] = two[rs * pairs + pq] = uniform(engine);
        }
    }
    const IntegralPart part = restricted_part(one, two);
    return {0.7, part.one_body[0], part.same_spin[0], irreps, electrons};
}

TEST(PairTables, GiveTheSlaterCondonMatrixAtEveryFilling) {
    for (const unsigned order : {1, 4}) {
        std::vector<std::uint8_t> irreps(7);
        for (std::size_t p = 0; p < irreps.size(); ++p) {
            irreps[p] = static_cast<std::uint8_t>(p % order);
        }
        for (int electrons = 0; electrons <= 7; ++electrons) {
            SCOPED_TRACE(electrons);
            const SameSpin op = random_same_spin(irreps, electrons);
            const StringTable strings =
                determinant_layout({order, {irreps, irreps}}, {{electrons, electrons}})->rows;
            // By the target's number and the source's place.
            std::map<std::pair<std::uint32_t, std::uint32_t>, double> difference;
            const StringMatrix matrix = string_matrix(op, strings, {0, strings.size()}, 1);
            for (std::uint32_t row = 0; row < strings.size(); ++row) {
                for (std::uint64_t k = matrix.row_start[row]; k < matrix.row_start[row + 1]; ++k) {
                    difference[{row, matrix.sources[k]}] = matrix.values[k];
                }
            }
            const PairTables tables = pair_tables(op, strings, 1);
            for (unsigned string_class = 0; string_class < order; ++string_class) {
                const auto& [families, parents] = tables.by_class[string_class];
                for (const PairTables::Family& family : families) {
                    const PairTables::Block& block = tables.blocks[family.irrep];
                    const std::span members(&parents[family.begin], family.end - family.begin);
                    for (const PairTables::Parent& to : members) {
                        for (const PairTables::Parent& from : members) {
                            difference[{strings.class_start[string_class] + to.place, from.place}] -=
                                to.sign * from.sign * block.values[to.pair * block.pairs + from.pair];
                        }
                    }
                }
            }
            ASSERT_GE(difference.size(), strings.size());
            for (const auto& [where, value] : difference) {
                ASSERT_NEAR(value, 0, 1e-13);
            }
        }
    }
}

}  // namespace
}  // namespace jade::test
