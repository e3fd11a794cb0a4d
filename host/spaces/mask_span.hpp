#pragma once

#include <map>
#include <vector>

#include "support/bit_mask.hpp"
#include "support/xor_span.hpp"

namespace jade {

/// If it holds every flip of H, then basis states that differ by a mask outside it never mix, and their
/// residues tell the sectors apart.
class MaskSpan : public XorSpan<BitMask> {
public:
    /// Bit k says whether basis vector k is part of `mask`.
    [[nodiscard]] BitMask coordinates(const BitMask& mask) const;
};

struct SignificantSpan {
    MaskSpan span;
    double leak = 0;  ///< The summed size of the flips that lie outside it.
};

/// The span of the flips, less those smallest ones whose sizes add up to no more than `budget`.
[[nodiscard]] SignificantSpan span_of_significant(const std::map<BitMask, double>& size_by_flip,
                                                  double budget);

}  // namespace jade
