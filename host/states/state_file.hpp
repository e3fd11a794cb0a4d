#pragma once

#include <string>

#include "formats/npy_reader.hpp"
#include "states/state_spelling.hpp"

namespace jade {

/// Opens a file of amplitudes and checks it against the operator. Throws an InputError.
[[nodiscard]] StateRequest read_state_file(const std::string& path, const HamiltonianData& hamiltonian,
                                           const std::shared_ptr<Team>& team);

/// The same for an array that is open already.
[[nodiscard]] StateRequest read_state_array(const NpyReader& file, const HamiltonianData& hamiltonian,
                                            const std::shared_ptr<Team>& team);

}  // namespace jade
