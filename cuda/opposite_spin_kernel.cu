// y[Ka + p, Kb + r] += signs * (pq|rs) * x[Ka + q, Kb + s].
//
// A thread block sums one tile of one target strip in shared memory, column after column, and then adds it to
// y. In each round a warp takes one link group: it gathers x[q, source] for 32 links, multiplies by the
// pair's matrix (pq|rs), and adds to the links' target columns. Sources rise with the targets, so reads of x
// are nearly coalesced. Memory moves 24 bytes an amplitude for each alpha electron.
//
// The rounds have no registers to spare, so opaque() makes the code around them find its numbers anew.

#include "cuda/opposite_spin_kernel.hpp"

#include <type_traits>

#include "cuda/intrinsics.cuh"
#include "cuda/launch.cuh"

namespace jade::gpu {
namespace {

static_assert(links_per_group == warp_size);
constexpr unsigned threads = groups_per_round * warp_size;
/// This many thread blocks must fit on a multiprocessor, which limits a thread to 64 registers.
constexpr unsigned resident_thread_blocks = 4;

/// The two strips whose product a thread block adds to its tile, and the links between their columns.
struct StripProduct {
    const OppositeSpinTables& tables;
    const double* x;
    DeviceStrip target;
    DeviceStrip source;
    std::uint32_t last_through;
    const LinkQuad* first;  ///< Of the warp's link group in the first round.

    /// Rows past the strip's end repeat its last.
    __device__ const ParentRow& parent(const DeviceStrip& strip, unsigned row) const {
        return tables.parents[strip.first_parent + (row < strip.rows ? row : strip.rows - 1)];
    }

    __device__ const double* source_row(unsigned q) const { return x + parent(source, q).offset; }

    /// Where the first pair has its integral for two rows, with the source's sign. It is 0 past the source.
    __device__ std::uint32_t integral(unsigned p, unsigned q) const {
        const std::uint32_t zero = tables.orbitals * tables.orbitals;
        const ParentRow& row = parent(source, q);
        const std::uint32_t place = parent(target, p).orbital * tables.orbitals + row.orbital;
        return q >= source.rows ? zero : row.sign < 0 ? zero + 1 + place : place;
    }

    /// Under alpha-beta exchange, adding the transpose counts the terms with Kb = Ka twice.
    __device__ double share(std::uint32_t through) const {
        return through < last_through ? 1 : through == last_through ? 0.5 : 0;
    }
};

__device__ uint4 read_four(const std::uint32_t* numbers) {
    return *reinterpret_cast<const uint4*>(numbers);
}

/// sums[link, p] += x[link, q] V[q, p] as products of 8 x 4 by 4 x 8, with `depth` of them along q. Four
/// lanes share a link: each reads one source row of every four, and holds two neighbouring target rows.
template <unsigned depth>
__device__ void add_on_tensor_cores(const StripProduct& product, char* tile) {
    const unsigned lane = opaque(threadIdx.x) % warp_size;
    const double* rows[depth];
    // Pointers save instructions, but deep strips have registers only for the places.
    std::uint32_t places[depth];
    const double* integrals[depth];
    for (unsigned d = 0; d < depth; ++d) {
        rows[d] = product.source_row(d * fragment_rows + lane % fragment_rows);
        places[d] = product.integral(lane / fragment_rows, d * fragment_rows + lane % fragment_rows);
        integrals[d] = product.tables.integrals + places[d];
    }
    char* own_rows = opaque(tile + lane % fragment_rows * sizeof(double2));
    const LinkQuad* quad = product.first + lane / fragment_rows;

    const auto add_group = [&](std::uint32_t matrix, auto share_of) {
        const uint4 sources = read_four(quad->sources);
        const uint4 targets = read_four(quad->targets);
        double factors[depth];
        for (unsigned d = 0; d < depth; ++d) {
            factors[d] = __ldg(depth <= 2 ? element_at(integrals[d], matrix)
                                          : element_at(product.tables.integrals, matrix + places[d]));
        }
        const auto add_fragment = [&](double share, std::uint32_t source, std::uint32_t target) {
            auto* place = reinterpret_cast<double2*>(own_rows + target);
            double2 sums = *place;
            for (unsigned d = 0; d < depth; ++d) {
                multiply_add_fragments(share * __ldg(element_at(rows[d], source)), factors[d], sums);
            }
            *place = sums;
        };
        add_fragment(share_of(0), sources.x, targets.x);
        add_fragment(share_of(1), sources.y, targets.y);
        add_fragment(share_of(2), sources.z, targets.z);
        add_fragment(share_of(3), sources.w, targets.w);
    };
#pragma unroll 1
    for (;; quad += groups_per_round * quads_per_group) {
        const auto [matrix, least, most, least_of_round] = read_four(&quad->header.integrals);
        __syncthreads();  // The round before may have had the same targets.
        if (most < product.last_through) {
            add_group(matrix, [](unsigned /*fragment*/) { return 1.0; });
            continue;
        }
        if (least <= product.last_through) {
            add_group(matrix, [&](unsigned fragment) { return product.share(quad->throughs[fragment]); });
        }
        if (least_of_round > product.last_through || most == no_link) {
            break;
        }
    }
}

/// The same with a lane for each link, for a target strip of `height` rows. The warp first copies its matrix
/// to shared memory, one integral a lane, and rounds use two such buffers in turn.
template <unsigned height>
__device__ void add_lane_by_lane(const StripProduct& product, char* tile, double* buffers) {
    constexpr unsigned stride = scalar_heights.target + 1;  // Even, so that integrals are read in pairs.
    static_assert(stride % 2 == 0 && stride * scalar_heights.source <= warp_size);
    const unsigned lane = threadIdx.x % warp_size;
    const double* integral = product.tables.integrals + product.integral(lane % stride, lane / stride);
    const double* rows[scalar_heights.source];
    for (unsigned q = 0; q < scalar_heights.source; ++q) {
        rows[q] = product.source_row(q);
    }
    unsigned buffer = threadIdx.x - lane;
    bool is_last = false;
#pragma unroll 1
    for (const LinkQuad* quad = product.first + lane % quads_per_group; !is_last;
         quad += groups_per_round * quads_per_group) {
        const auto [first_integral, least, most, least_of_round] = read_four(&quad->header.integrals);
        if (least_of_round > product.last_through) {
            break;
        }
        is_last = most == no_link;
        buffer ^= threads;
        double* matrix = buffers + buffer;
        matrix[lane] = __ldg(element_at(integral, first_integral));
        const std::uint32_t through = quad->throughs[lane / quads_per_group];
        const std::uint32_t source = quad->sources[lane / quads_per_group];
        const std::uint32_t target = quad->targets[lane / quads_per_group];
        __syncthreads();  // For the matrix, and since the round before may have had the same targets.
        if (through > product.last_through) {
            continue;
        }
        const double weight = target % 2 != 0 ? -product.share(through) : product.share(through);
        auto* place = reinterpret_cast<double*>(tile + (target & ~1U));
        double sums[height];
        for (unsigned p = 0; p < height; ++p) {
            sums[p] = place[p];
        }
#pragma unroll
        for (unsigned q = 0; q < scalar_heights.source; ++q) {
            if (q > 0 && q >= product.source.rows) {
                break;
            }
            const double amplitude = weight * __ldg(element_at(rows[q], source));
            for (unsigned p = 0; p < height; p += 2) {
                const double2 two = *reinterpret_cast<const double2*>(matrix + q * stride + p);
                sums[p] += two.x * amplitude;
                if (p + 1 < height) {
                    sums[p + 1] += two.y * amplitude;
                }
            }
        }
        for (unsigned p = 0; p < height; ++p) {
            place[p] = sums[p];
        }
    }
}

/// Calls visit with `value`, which lies between 1 and `most`, as a constant.
template <unsigned most, typename Visit>
__device__ void with_constant(unsigned value, Visit visit) {
    if constexpr (most > 1) {
        if (value < most) {
            with_constant<most - 1>(value, visit);
            return;
        }
    }
    visit(std::integral_constant<unsigned, most>());
}

struct StripRange {
    std::uint32_t first;
    std::uint32_t end;
};

/// One tile of one target strip, which is the work of a thread block.
struct Piece {
    __device__ Piece(const OppositeSpinTables& tables, StripRange strips, std::uint32_t number)
        : target(tables.targets[strips.first + number / tables.most_tiles]),
          tiles(tables.tiles[target.strip.column_class]),
          tile(number % tables.most_tiles) {}

    __device__ std::uint32_t left() const { return tile * tiles.tile_columns; }

    const TargetStrip& target;
    const ColumnTiles& tiles;
    std::uint32_t tile;  ///< Counted within its class.
};

/// A thread clears and finishes one row of every `column_stride` columns of a tile.
constexpr unsigned column_stride = threads / tensor_heights.target;

/// y += alpha * sign * tile, where `tile` has `height` doubles for each column.
template <unsigned height>
__device__ void add_tile(const OppositeSpinTables& tables, const Piece& piece, double alpha,
                         const double* tile, double* y) {
    const unsigned thread = opaque(threadIdx.x);
    const unsigned row = thread % tensor_heights.target;
    const unsigned column = thread / tensor_heights.target;
    if (row >= piece.target.strip.rows) {
        return;
    }
    const ParentRow& parent = tables.parents[piece.target.strip.first_parent + row];
    const double factor = parent.sign * alpha;
    const std::uint32_t remaining = piece.tiles.columns - piece.left();
    const std::uint32_t columns = remaining < piece.tiles.tile_columns ? remaining : piece.tiles.tile_columns;
    y += parent.offset + piece.left() + column;
    const double* sums = tile + column * height + row;
    unsigned count = (columns + column_stride - 1 - column) / column_stride;
    // Several amplitudes of y are read before any is written, so that the reads are in flight together.
    constexpr unsigned together = 4;
#pragma unroll 1
    for (; count >= together; count -= together) {
        double old[together];
        for (unsigned k = 0; k < together; ++k) {
            old[k] = y[k * column_stride];
        }
        for (unsigned k = 0; k < together; ++k) {
            y[k * column_stride] = old[k] + factor * sums[k * column_stride * height];
        }
        y += together * column_stride;
        sums += together * column_stride * height;
    }
    for (unsigned k = 0; k + 1 < together && k < count; ++k) {
        y[k * column_stride] += factor * sums[k * column_stride * height];
    }
}

/// Takes the thread block through its pieces. `tile` has `height` doubles for each of `width` columns, and
/// add(product) adds one source strip to it, with a barrier before each round.
template <unsigned height, unsigned width, typename Add>
__device__ void sum_tiles(const OppositeSpinTables& tables, StripRange strips, double alpha,
                          const StepOperands& operands, double* tile, Add add) {
    for (std::uint32_t number = blockIdx.x; number < (strips.end - strips.first) * tables.most_tiles;
         number += gridDim.x) {
        const Piece piece(tables, strips, number);
        if (piece.left() >= piece.tiles.columns) {
            continue;
        }
        const unsigned thread = opaque(threadIdx.x);
        if (const unsigned row = thread % tensor_heights.target; row < height) {
            double* sums = tile + thread / tensor_heights.target * height + row;
            for (unsigned column = 0; column < width; column += column_stride) {
                sums[column * height] = 0;
            }
        }
        const std::uint32_t first_list = (piece.tiles.first_tile + piece.tile) * tables.classes;
        bool has_sums = false;
        for (std::uint32_t k = piece.target.first_source; k < piece.target.end_source; ++k) {
            const DeviceStrip& source = tables.sources[k];
            const std::uint32_t* list = tables.list_start + (first_list + source.column_class);
            const LinkQuad* first = tables.quads + list[0];
            if (list[0] == list[1] || first->header.least_through_of_round > piece.target.last_through) {
                continue;
            }
            has_sums = true;
            add(StripProduct{tables, operands.x, piece.target.strip, source, piece.target.last_through,
                             first + opaque(threadIdx.x) / warp_size * quads_per_group});
            __syncthreads();  // Other warps may still be in their last round.
        }
        if (has_sums) {
            add_tile<height>(tables, Piece(tables, strips, opaque(number)), alpha, tile, operands.y);
        }
    }
}

__global__ void __launch_bounds__(threads, resident_thread_blocks)
    opposite_spin_tensor_kernel(const __grid_constant__ OppositeSpinTables tables, StripRange strips,
                                double alpha, StepOperands operands) {
    constexpr unsigned width = most_tile_columns + groups_per_round * fragment_links;
    alignas(16) __shared__ double tile[width * tensor_heights.target];
    sum_tiles<tensor_heights.target, width>(tables, strips, alpha, operands, tile, [&](const auto& product) {
        with_constant<tensor_heights.source / fragment_rows>(
            (product.source.rows + fragment_rows - 1) / fragment_rows, [&](auto depth) {
                add_on_tensor_cores<decltype(depth)::value>(product, reinterpret_cast<char*>(tile));
            });
    });
}

__global__ void __launch_bounds__(threads, resident_thread_blocks)
    opposite_spin_scalar_kernel(const __grid_constant__ OppositeSpinTables tables, StripRange strips,
                                double alpha, StepOperands operands) {
    __shared__ double tile[most_tile_columns * scalar_heights.target];
    alignas(16) __shared__ double matrices[2 * threads];
    double* buffers = matrices;
    sum_tiles<scalar_heights.target, most_tile_columns>(
        tables, strips, alpha, operands, tile, [&](const auto& product) {
            with_constant<scalar_heights.target>(product.target.rows, [&](auto height) {
                add_lane_by_lane<decltype(height)::value>(product, reinterpret_cast<char*>(tile), buffers);
            });
        });
}

}  // namespace

void enqueue_opposite_spin(const Queue& queue, const OppositeSpinTables& tables, std::uint32_t first_strip,
                           std::uint32_t end_strip, double alpha, const StepOperands& operands) {
    const unsigned thread_blocks =
        queue.thread_blocks_for(std::uint64_t{end_strip - first_strip} * tables.most_tiles);
    launch("multiplying by the opposite-spin integrals",
           tables.uses_tensor_cores ? opposite_spin_tensor_kernel : opposite_spin_scalar_kernel,
           thread_blocks, threads, queue.stream, tables, StripRange{first_strip, end_strip}, alpha, operands);
}

}  // namespace jade::gpu
