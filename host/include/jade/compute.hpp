#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "jade/hamiltonian.hpp"
#include "jade/moments.hpp"

namespace jade {

enum class BackendChoice { automatic, cpu, cuda, reference };

struct Progress {
    enum class Stage { interval, recurrence };

    Stage stage = Stage::interval;
    std::uint64_t done = 0;   ///< Products of H with a vector so far in this stage.
    std::uint64_t total = 0;  ///< Products expected in this stage.
};

struct RunOptions {
    BackendChoice backend = BackendChoice::automatic;
    std::optional<int> device;         ///< Runs on this GPU. Default: the first that has room.
    int threads = 0;                   ///< 0: every core that the process may use.
    std::uint64_t seed = 0;            ///< Of random states and of the search for the interval.
    std::size_t vectors = 16;          ///< Random vectors behind the state "trace".
    bool use_symmetry = true;          ///< Run in the smallest space that H and the state allow.
    std::optional<Interval> interval;  ///< Must hold that space's spectrum. Default: found by Lanczos.
    /// Called on the caller's thread between steps. Returning false ends the run with Cancelled.
    std::function<bool(const Progress&)> progress;
    /// If set, the run goes on from this file, and saves to it from time to time, at its end, and when
    /// cancelled.
    std::filesystem::path checkpoint;
    double checkpoint_seconds = 600;
};

/// The moments of orders 0 to `order`, for a state spelled as on the command line ("hf", "bits:0110", a
/// file). An empty spelling takes the Hamiltonian's default state.
[[nodiscard]] Moments compute_moments(const Hamiltonian& hamiltonian, const std::string& state,
                                      std::size_t order, const RunOptions& options = {});

}  // namespace jade
