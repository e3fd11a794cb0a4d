#pragma once

#include "spaces/charges.hpp"
#include "spaces/molecules/point_group.hpp"
#include "spaces/symmetry_blocks/block_operator.hpp"

namespace jade {

/// Alpha strings by beta strings, in classes by irrep, for a sector's electron counts and irrep.
[[nodiscard]] std::shared_ptr<const BlockLayout> determinant_layout(const PointGroup& group,
                                                                    const Charge& sector);

/// The tables of H over that layout. `exchange` becomes BlockOperator::exchange.
[[nodiscard]] BlockOperator determinant_operator(const SpinIntegrals& integrals, const PointGroup& group,
                                                 const Charge& sector,
                                                 std::shared_ptr<const BlockLayout> layout, int exchange,
                                                 std::array<bool, 2> suits_pair_tables);

}  // namespace jade
