#pragma once

#include <string>

#include "states/state_spelling.hpp"

namespace jade {

/// Opens a file of amplitudes and checks it against the operator. Throws an InputError.
[[nodiscard]] StateRequest read_state_file(const std::string& path, const HamiltonianData& hamiltonian,
                                           const std::shared_ptr<Team>& team);

}  // namespace jade
