#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "backends/distributed/shard_device.hpp"
#include "support/threads.hpp"

namespace jade {

/// The three arrays of a rank: its shards of x and y, and a scratch array for what it sends and receives.
enum class Area : std::uint64_t { x, y, scratch };

/// The address of a double, in a form that means the same on every rank.
struct Spot {
    Area area = Area::x;
    std::uint64_t offset = 0;
};

/// `count` doubles from `spot` on, which go to or come from rank `peer`.
struct Message {
    int peer = 0;
    Spot spot;
    std::uint64_t count = 0;
};

/// out = gamma out + factor A in. A is the kernel's operator. If `is_part_of_h`, the factor is also
/// multiplied by the step's alpha.
struct Operation {
    ShardKernelPtr kernel;
    Spot in;
    Spot out;
    double factor = 1;
    double gamma = 1;
    bool is_part_of_h = true;
};

/// A stage's operations run while its messages travel, so they can use only what earlier stages received.
struct Stage {
    std::vector<Message> sends;
    std::vector<Message> receives;
    std::vector<Operation> operations;
};

/// The layout of a shard, which is one rank's part of a vector.
struct ShardLayout {
    Range rows;                         ///< The amplitudes that the rank holds.
    std::uint64_t row_doubles = 1;      ///< 2 if real and imaginary parts alternate.
    std::uint64_t imaginary_plane = 0;  ///< If not 0, the imaginary parts lie this far behind the real ones.
    std::uint64_t doubles = 0;          ///< Whole cache lines. Those that hold no amplitude stay zero.
    /// Each plane ends with this much room for copies of other ranks' rows, which are no part of the vector.
    std::uint64_t ghost_doubles = 0;
    /// If not 0, each aligned part of 2^this doubles of the whole vector is swizzled.
    int swizzled_bits = 0;
};

/// The terms that stay within the doubles of a shard from `offset` on.
struct OwnPart {
    ShardPasses passes;
    std::uint64_t offset = 0;
    std::uint64_t doubles = 0;  ///< Needed only on a rank that alternates.

    [[nodiscard]] bool has_several_passes() const { return passes.is_tiled.size() > 1; }
};

/// One rank's part of a step. The `own` parts multiply y by gamma, add the rank's own terms and take the dot
/// products, as on a single rank. The `joining` stages add the terms that join ranks. They come after the
/// first pass on a rank that alternates. On any other they come before it, and are divided by gamma.
struct ShardSchedule {
    [[nodiscard]] bool alternates() const { return std::ranges::any_of(own, &OwnPart::has_several_passes); }

    ShardLayout layout;
    std::uint64_t scratch_doubles = 0;
    std::vector<Stage> joining;
    std::vector<OwnPart> own;  ///< Either empty, or together they cover the shard.
    bool any_rank_alternates = false;
    /// Under alpha-beta exchange `joining` and `own` give half of the result, and these stages add its
    /// transpose.
    std::vector<Stage> mirroring;
};

/// Builds the stages. Each rank says only what it fetches, and finish() tells the other ranks what they must
/// send.
class StagePlanner {
public:
    explicit StagePlanner(Communicator& comm) : comm_(comm), requests_(comm.size()) {}

    /// Plans a copy of `source`, whose spot is in the peer's memory, into this rank's scratch.
    void fetch(std::size_t stage, const Message& source, std::uint64_t scratch_offset);
    /// For a transfer that both of its ranks plan. A phase may not have fetches too.
    void send(std::size_t stage, const Message& message) { at(stage).sends.push_back(message); }
    void receive(std::size_t stage, const Message& message) { at(stage).receives.push_back(message); }
    void run(std::size_t stage, Operation operation) { at(stage).operations.push_back(std::move(operation)); }
    void use_scratch(std::uint64_t end) { scratch_doubles_ = std::max(scratch_doubles_, end); }

    /// Collective. Stages from here on are counted from 0 again, follow all earlier ones, and may reuse the
    /// scratch.
    void begin_phase();

    /// Collective. Raises `scratch_doubles` to what the stages need.
    [[nodiscard]] std::vector<Stage> finish(std::uint64_t& scratch_doubles) &&;

    [[nodiscard]] Communicator& comm() const { return comm_; }

private:
    struct Request {
        std::uint64_t stage = 0;
        Spot spot;
        std::uint64_t count = 0;
    };

    Stage& at(std::size_t stage);

    Communicator& comm_;
    std::vector<Stage> stages_;
    std::size_t phase_start_ = 0;
    std::uint64_t scratch_doubles_ = 0;
    std::vector<std::vector<Request>> requests_;  ///< By the rank that will send.
};

/// The doubles in a cache line. A shard is a whole number of lines.
inline constexpr std::uint64_t shard_line_doubles = 8;

/// Rounds up to whole cache lines and adds one, because kernels read up to a line past a row's end.
[[nodiscard]] constexpr std::uint64_t padded_doubles(std::uint64_t count) {
    const std::uint64_t lines = (count + shard_line_doubles - 1) / shard_line_doubles;
    return (lines + 1) * shard_line_doubles;
}

/// The rank whose share holds `item`, given each rank's first item and then the total.
[[nodiscard]] int owner_of(const std::vector<std::uint64_t>& starts, std::uint64_t item);
/// Each rank's first item and then `count`, for nearly equal shares.
[[nodiscard]] std::vector<std::uint64_t> even_starts(std::uint64_t count, int ranks);

// These are collective. They are defined in pauli_shards.cpp, matrix_shards.cpp and block_shards.cpp.
[[nodiscard]] ShardSchedule shard_schedule(const PauliSum& sum, ShardDevice& device, Communicator& comm);
[[nodiscard]] ShardSchedule shard_schedule(const SparseMatrix& matrix, ShardDevice& device,
                                           Communicator& comm);
[[nodiscard]] ShardSchedule shard_schedule(const BlockOperator& op, ShardDevice& device, Communicator& comm);

/// Collective. The least `chunk_bits` of all the ranks' devices.
[[nodiscard]] int agreed_chunk_bits(const ShardDevice& device, Communicator& comm);

}  // namespace jade
