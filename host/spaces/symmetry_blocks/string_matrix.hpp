#pragma once

#include "spaces/symmetry_blocks/block_operator.hpp"
#include "support/threads.hpp"

namespace jade {

/// The matrix of the Slater-Condon rules. Only the strings whose numbers are in `wanted` get entries.
[[nodiscard]] StringMatrix string_matrix(const SameSpin& op, const StringTable& table, Range wanted,
                                         int threads);

/// The same product, with each SameSpin that it has turned into a StringMatrix.
[[nodiscard]] BlockProduct with_string_matrices(BlockProduct product, const BlockLayout& layout, int threads);

}  // namespace jade
