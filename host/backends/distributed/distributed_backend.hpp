#pragma once

#include <memory>
#include <optional>

#include "backends/backend.hpp"
#include "support/ranks/communicator.hpp"

namespace jade {

enum class Parallelism {
    sharded,          ///< Every rank holds some rows of every vector.
    vector_parallel,  ///< Every rank holds some whole vectors.
};

/// Joins every rank's own back end into one. All its calls are collective.
[[nodiscard]] std::unique_ptr<Backend> make_distributed_backend(std::shared_ptr<const Backend> own,
                                                                std::shared_ptr<Communicator> comm,
                                                                Parallelism parallelism);

/// Whether every rank has room for a whole job of its own. Collective.
[[nodiscard]] bool fits_on_each_rank(const Backend& own, Communicator& comm, const Space& space);

/// What one rank needs for its shards, their buffers and its tables. See Backend::chunk_bits().
[[nodiscard]] double bytes_per_rank(double vector_bytes, const Space& space, double ranks, int chunk_bits);

/// The fewest ranks with `memory_bytes` each that hold the job and leave a twentieth free; nothing if no
/// number will.
[[nodiscard]] std::optional<double> ranks_needed(double vector_bytes, const Space& space, double memory_bytes,
                                                 int chunk_bits);

}  // namespace jade
