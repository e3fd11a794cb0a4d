#pragma once

#include <memory>

#include "engine/backend.hpp"
#include "shards/program.hpp"

namespace jade {

/// One rank's part of x and y. Every call is collective. The arguments must outlive the vectors.
[[nodiscard]] std::unique_ptr<Vectors> make_sharded_vectors(const ShardProgram& program, ShardDevice& device,
                                                            Team& team, int threads);

}  // namespace jade
