#pragma once

#include <memory>
#include <optional>

#include "engine/backend.hpp"
#include "ranks/team.hpp"

namespace jade {

enum class Spreading { sharded, dealt };

/// Every rank's own back end, as one. All its calls are collective.
[[nodiscard]] std::unique_ptr<Backend> make_team_backend(std::shared_ptr<const Backend> own,
                                                         std::shared_ptr<Team> team, Spreading spreading);

/// Whether every rank has room for a whole job of its own. Collective.
[[nodiscard]] bool fits_on_each_rank(const Backend& own, Team& team, const Space& space);

/// What one rank needs for its shards, their buffers and its tables.
[[nodiscard]] double bytes_per_rank(double vector_bytes, const Space& space, double ranks);

/// The fewest ranks with `memory_bytes` each that hold the job and leave a twentieth free; nothing if no
/// number will.
[[nodiscard]] std::optional<double> ranks_needed(double vector_bytes, const Space& space,
                                                 double memory_bytes);

}  // namespace jade
