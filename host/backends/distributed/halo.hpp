#pragma once

#include <cstdint>
#include <vector>

#include "backends/distributed/shard_schedule.hpp"

namespace jade {

/// A term of H that adds a row of another rank's x to a row of this rank's y. The halo is all such rows of x.
struct HaloTerm {
    int peer = 0;
    std::uint32_t source_length = 0;  ///< The doubles in the peer's row.
    std::uint64_t target = 0;         ///< The offset of the row in y.
    std::uint64_t length = 0;         ///< The doubles in the row of y.
    RowMoves::Term term;              ///< `term.source` is an offset in the peer's x.
};

/// Collective. Adds a phase that fetches each needed row once, into two buffers in turn, and applies one
/// buffer's rows while the next ones travel. Two more buffers pack the rows that this rank sends.
void plan_halo(std::vector<HaloTerm> terms, const std::shared_ptr<const ColumnMaps>& maps,
               std::uint64_t buffer_doubles, ShardDevice& device, StagePlanner& planner);

}  // namespace jade
