#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>

#include "engine/job_time.hpp"
#include "jade/compute.hpp"
#include "model/states/state_request.hpp"
#include "spaces/space.hpp"
#include "support/obstacle.hpp"

namespace jade {

/// What a source holds on to once it has given moments.
enum class Keep {
    tables,   ///< Only what other states can share. Asking for a higher order starts the recurrence again.
    vectors,  ///< Also the recurrence's vectors, as far as memory allows, so that a higher order goes on from
              ///< them.
};

/// What a run would do and need. It is known before anything large is allocated.
struct RunOutline {
    Space space;  ///< The largest sector's sizes, under a name for all the sectors.
    std::string space_reason;
    JobCounts counts;  ///< For the planned order.
    RecurrenceChoice recurrence = RecurrenceChoice::chebyshev;
    double state_bytes = 0;  ///< What the recurrence's two states take together.
    std::string storage;  ///< How they are held, for people: "70 real amplitudes, 1.1 KiB for two vectors".

    std::string backend;
    std::string hardware;
    std::string backend_reason;
    int chunk_bits = 0;  ///< See Backend::chunk_bits().
    std::string route;   ///< Between GPUs; empty if the run would use none.

    /// Set if the back end that was asked for cannot be had. The outline is then that of a run on the CPU.
    std::optional<Obstacle> backend_obstacle;
    std::optional<Obstacle> memory_obstacle;

    [[nodiscard]] const std::optional<Obstacle>& obstacle() const {
        return backend_obstacle ? backend_obstacle : memory_obstacle;
    }
};

/// The seam between a plan and a way of computing moments. Nothing here speaks of amplitudes or back ends'
/// vectors, so a source may hold its states in any form. DenseSource holds them as dense vectors.
///
/// A source serves one Hamiltonian, and one state after another. With several ranks every call is collective.
class MomentSource {
public:
    virtual ~MomentSource() = default;

    /// Turns to a state, and plans for moments up to `order`; a higher one may still be asked for.
    /// `checkpoint` is empty, or the file that this state's progress is saved to. If it throws, the source
    /// has no state.
    virtual void set_state(StateRequest state, std::size_t order,
                           const std::filesystem::path& checkpoint) = 0;

    [[nodiscard]] virtual RunOutline outline() const = 0;

    /// The interval of the next moments. Finding it may take products with H, and moments() may still change
    /// it: the Lanczos recurrence has a guess of its own at every order.
    [[nodiscard]] virtual Interval find_interval() = 0;

    /// The state's moments of orders 0 to `order`. The source fills in their notes, and the part of their
    /// record that says how they were computed. The plan adds what they were computed from.
    [[nodiscard]] virtual Moments moments(std::size_t order, Keep keep) = 0;
};

}  // namespace jade
