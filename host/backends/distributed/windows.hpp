#pragma once

#include <cstdint>
#include <vector>

#include "backends/distributed/window_rounds.hpp"

namespace jade {

/// The room for ghost rows that these rounds need behind each plane of x and y.
[[nodiscard]] std::uint64_t ghost_doubles_for(const WindowRounds& dealt);

/// Adds phases for the opposite-spin part of a molecule's H. Collective.
void plan_windows(const BlockOperator& op, const OppositeSpin& spins, const WindowRounds& dealt,
                  const std::vector<PlaneProduct>& products, const RowShares& shares, ShardDevice& device,
                  StagePlanner& planner);

}  // namespace jade
