#pragma once

#include <vector>

#include "model/states/state.hpp"
#include "spaces/symmetry_blocks/block_operator.hpp"

namespace jade {

// These functions apply a BlockOperator's tables one amplitude at a time. The reference back end uses them
// only in runs with a checkpoint, whose vectors must be laid out as the other back ends lay them out.

/// y += alpha H x, for an operator from with_string_matrices().
void add_product(const BlockOperator& op, double alpha, const std::vector<Complex>& x,
                 std::vector<Complex>& y);

/// Removes any part that lacks the operator's symmetry under alpha-beta exchange.
void keep_symmetric_part(const BlockOperator& op, std::vector<Complex>& vector);

}  // namespace jade
