#pragma once

#include "spaces/space.hpp"

namespace jade {

// The sizes of a rank's buffers. The schedules and the memory check both take them from here. A chunk is the
// amount worth sending at a time; see ShardDevice::Sizes.

/// The sizes of a bit swap's piece, as powers of two.
struct PieceBits {
    int run = 0;        ///< It consists of contiguous runs of at least this size.
    int preferred = 0;  ///< It has this size unless its flips need more,
    int most = 0;       ///< and never more than this.
};

[[nodiscard]] PieceBits piece_bits_for(int shard_bits, int least_bits, int chunk_bits);

/// The chunks of a Pauli sum's shard, which are smaller than the device's where the shard is small.
[[nodiscard]] int pauli_chunk_bits(int shard_bits, int least_bits, int chunk_bits);

/// Each of the four buffers of a stored matrix's halo, in doubles.
[[nodiscard]] double matrix_halo_doubles(double shard_doubles, int chunk_bits);

/// The same for symmetry blocks.
[[nodiscard]] double block_halo_doubles(double shard_doubles, int chunk_bits);

/// Each of the four boxes for a molecule's ghost rows, in doubles.
[[nodiscard]] double ghost_box_doubles(double shard_doubles, int chunk_bits);

/// The most that a rank needs beside an even share of two vectors of `vector_doubles` each.
[[nodiscard]] double buffer_doubles(const Space& space, double vector_doubles, double ranks, int chunk_bits);

}  // namespace jade
