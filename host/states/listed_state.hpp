#pragma once

#include "formats/text_file.hpp"
#include "states/state_spelling.hpp"

namespace jade {

/// The state that a text file lists: bit strings, determinants, or every amplitude in order.
[[nodiscard]] StateRequest read_listed_state(const TextFile& file, const HamiltonianData& hamiltonian);

}  // namespace jade
