#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "backends/component.hpp"
#include "backends/step.hpp"
#include "spaces/space.hpp"
#include "support/obstacle.hpp"
#include "support/threads.hpp"

namespace jade {

// The seam between the algorithms and the hardware. A back end supplies vectors and one fused step; the
// recurrence and the search for the interval are written once, on top of it.

class ShardDevice;
class Communicator;

enum class Operand { x, y };

/// The multivectors x and y of the recurrence. Each holds `width` vectors, which are multiplied together.
class Vectors {
public:
    virtual ~Vectors() = default;

    /// Sets the first vectors of x, zeroes the others and all of y, and forgets any sums not yet taken.
    /// Returns <x|x> for each component.
    virtual std::vector<double> load(std::span<const Component> components) = 0;

    /// Queues a step, and may return before it is done.
    virtual void step(const Step& step) = 0;

    /// Exchanges x and y.
    virtual void swap() = 0;

    /// Waits, and returns `width` sums for each step since the last call, oldest first.
    virtual std::vector<StepSums> take_sums() = 0;

    /// Like take_sums(), but the last step may stay unfinished, so that the next can share its last pass. Its
    /// sums then come with a later call. Call take_sums() before read() or write().
    virtual std::vector<StepSums> take_finished_sums() { return take_sums(); }

    // Checkpoints copy one vector's amplitudes in and out, in the space's own numbering. A rank reaches only
    // the rows that it holds.
    [[nodiscard]] virtual Range held_rows(std::size_t vector) const = 0;
    virtual void read(Operand operand, std::size_t vector, std::uint64_t first, std::span<Complex> out) = 0;
    virtual void write(Operand operand, std::size_t vector, std::uint64_t first,
                       std::span<const Complex> values) = 0;
};

/// An operator made ready for one back end. It must outlive its vectors.
class PreparedOperator {
public:
    virtual ~PreparedOperator() = default;

    /// The best width of multivector when this many vectors are still to run. It may exceed their number a
    /// little.
    [[nodiscard]] virtual int width_for(std::size_t /*vectors*/) const { return 1; }

    /// The bytes that a step is planned to move for each double of x; 0 if the back end does not say.
    [[nodiscard]] virtual double bytes_per_double() const { return 0; }

    /// `width` is one that width_for() gave.
    [[nodiscard]] virtual std::unique_ptr<Vectors> make_vectors(int width) const = 0;
};

class Backend {
public:
    virtual ~Backend() = default;

    /// What a moments file records.
    [[nodiscard]] virtual std::string name() const = 0;

    /// The hardware, for people: "AVX-512, 2 threads".
    [[nodiscard]] virtual std::string description() const = 0;

    [[nodiscard]] virtual int threads() const { return 1; }

    [[nodiscard]] virtual bool uses_complex_vectors(const Space& space) const { return !space.is_real; }

    [[nodiscard]] virtual bool computes_in_main_memory() const { return true; }

    /// Whether shard_device() works.
    [[nodiscard]] virtual bool can_shard() const { return false; }

    /// Its shard devices send 2^this doubles at a time.
    [[nodiscard]] virtual int chunk_bits() const { return 0; }

    /// Nothing if the memory that this back end computes in has `bytes` free for each of the `sharers` ranks
    /// that use it. `job` names the purpose in the obstacle's message.
    [[nodiscard]] virtual std::optional<Obstacle> room_obstacle(double bytes, const std::string& job,
                                                                int sharers) const;

    /// Nothing if this back end has all that a run on the space needs.
    [[nodiscard]] virtual std::optional<Obstacle> run_obstacle(const Space& space) const {
        return room_obstacle(vector_bytes(space) + space.table_bytes, "a run on the " + space.name, 1);
    }

    [[nodiscard]] virtual std::unique_ptr<PreparedOperator> prepare(const SpaceOperator& op) const = 0;

    /// The device that runs this rank's shard of the operator. Collective.
    [[nodiscard]] virtual std::unique_ptr<ShardDevice> shard_device(const SpaceOperator& op,
                                                                    std::shared_ptr<Communicator> comm) const;

    /// How many ranks, this one among them, compute in the same memory as this one. Collective.
    [[nodiscard]] virtual int memory_sharers(Communicator& comm) const;

    /// The memory that a library for exchanges between shards may yet take for itself.
    [[nodiscard]] virtual double route_bytes(const Communicator& /*comm*/) const { return 0; }

    /// For people: the way that shards travel between GPUs, and why; empty if none do. The first call opens
    /// that way. Collective.
    [[nodiscard]] virtual std::string route(Communicator& /*comm*/) const { return {}; }

    /// The size of x and y together, one vector wide.
    [[nodiscard]] double vector_bytes(const Space& space) const {
        return 2 * space.dimension * sizeof(double) * (uses_complex_vectors(space) ? 2 : 1);
    }
};

}  // namespace jade
