#include "backends/distributed/buffer_sizes.hpp"

#include <algorithm>
#include <cmath>

namespace jade {
namespace {

/// No device's Pauli kernel needs more than 2^this doubles.
constexpr int most_least_bits = 12;

double pauli_buffer_doubles(double vector_doubles, double ranks, int chunk_bits) {
    const double rank_bits = std::ceil(std::log2(ranks));
    const int shard_bits = std::ilogb(std::max(vector_doubles, 1.0)) - static_cast<int>(rank_bits);
    const double piece = std::ldexp(1.0, piece_bits_for(shard_bits, most_least_bits, chunk_bits).most);
    const double chunk = std::ldexp(1.0, pauli_chunk_bits(shard_bits, most_least_bits, chunk_bits));
    if (std::exp2(rank_bits) == ranks) {
        return std::max(4 * piece, 2 * chunk);
    }
    // A rank may now hold up to twice its part of a round's pieces, and one chunk more of each vector.
    return std::max(8 * piece, 2 * chunk) + 2 * chunk;
}

}  // namespace

PieceBits piece_bits_for(int shard_bits, int least_bits, int chunk_bits) {
    // Four buffers hold a piece each. Pieces of 1/32 of a shard keep them to a sixteenth of the two vectors,
    // and pieces that are small in any case may be 1/8.
    const int affordable = std::max(shard_bits - 5, std::min(shard_bits - 3, 15));
    // A piece is a chunk if it can be. In a large shard it is 1/256, which keeps the rounds and kernels few,
    // and the buffers under a hundredth. So it grows for its flips only while it is small.
    const int preferred = std::max({least_bits, std::min(chunk_bits, affordable), shard_bits - 8});
    const int most = std::max({preferred, std::min(affordable, 20), std::min(shard_bits, 12)});
    // Runs are whole cache lines. They grow with the shard, so that their tables stay small beside it.
    return {.run = std::max(3, shard_bits / 2 - 4), .preferred = preferred, .most = most};
}

int pauli_chunk_bits(int shard_bits, int least_bits, int chunk_bits) {
    // Each rank gets at least eight chunks where it can, which keeps the shares even and the buffers small.
    return std::max(std::min(shard_bits - 3, chunk_bits), least_bits);
}

double matrix_halo_doubles(double shard_doubles, int chunk_bits) {
    return std::min(std::ldexp(1.0, chunk_bits), shard_doubles / 8);
}

double block_halo_doubles(double shard_doubles, int chunk_bits) {
    // Each load of a dense operator on rows touches all of y, so the loads are kept few.
    return std::max(matrix_halo_doubles(shard_doubles, chunk_bits), shard_doubles / 40);
}

double ghost_box_doubles(double shard_doubles, int chunk_bits) {
    // The larger a window, the more parents its strings share, and the less is sent.
    return std::max(shard_doubles / 10, std::ldexp(4.0, chunk_bits));
}

double buffer_doubles(const Space& space, double vector_doubles, double ranks, int chunk_bits) {
    const double shard_doubles = vector_doubles / ranks;
    if (space.stored_entries > 0) {
        return 4 * matrix_halo_doubles(shard_doubles, chunk_bits);
    }
    // Only symmetry blocks have tables.
    if (space.table_bytes == 0) {
        return pauli_buffer_doubles(vector_doubles, ranks, chunk_bits);
    }
    const double halo = block_halo_doubles(shard_doubles, chunk_bits);
    if (!space.has_determinants) {
        return 4 * halo;
    }
    // The four tiles of the mirroring, of about a chunk each, use the halo's memory.
    const double tile = std::min(std::ldexp(1.0, chunk_bits), vector_doubles);
    return 4 *
           (std::max(halo, tile) + std::min(ghost_box_doubles(shard_doubles, chunk_bits), vector_doubles));
}

}  // namespace jade
