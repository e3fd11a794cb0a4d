#pragma once

#include <string>
#include <variant>
#include <vector>

#include "operators/hamiltonian_data.hpp"
#include "states/state.hpp"

namespace jade {

/// States drawn from the run's seed, which the plan makes once it knows the space.
enum class RandomRequest { one_vector, trace };

struct StateRequest {
    std::variant<StateRecipe, DeterminantState, RandomRequest> state;
    std::string spelling;     ///< As given, or the default that was taken.
    std::string description;  ///< How it was read: "Hartree-Fock determinant 2200, orbitals 1-2 filled".
    std::string hash;         ///< "sha256:<hex>" when it came from a file.
    std::vector<std::string> notes;
    std::uint64_t checksum = 0;  ///< Of a .npy file, however many ranks read it.
    bool is_borrowed = false;    ///< The amplitudes are the caller's, who could change them.

    [[nodiscard]] bool is_trace() const {
        const auto* random = std::get_if<RandomRequest>(&state);
        return random != nullptr && *random == RandomRequest::trace;
    }
};

/// Reads a state the way `--state` spells it. An empty spelling takes the Hamiltonian's default. A team
/// shares the reading of a .npy file, which makes this and every later scan of the state collective.
[[nodiscard]] StateRequest parse_state(const std::string& spelling, const HamiltonianData& hamiltonian,
                                       const std::shared_ptr<Team>& team = nullptr);

/// The spellings, for --help.
[[nodiscard]] std::string states_help();

}  // namespace jade
