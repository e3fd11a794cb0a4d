#pragma once

#include <memory>

#include "engine/backend.hpp"
#include "ranks/team.hpp"

namespace jade {

/// An operator whose blocks of vectors are dealt out: column k lies whole on rank k % size. Only dot products
/// travel.
[[nodiscard]] std::unique_ptr<PreparedOperator> deal_vectors(std::unique_ptr<PreparedOperator> own,
                                                             std::shared_ptr<Team> team);

}  // namespace jade
