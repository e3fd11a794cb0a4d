// y[Ka + p, Kb + r] += signs * (pq|rs) * x[Ka + q, Kb + s].
//
// A thread block sums one tile of one target strip in shared memory, column after column, and then adds it to
// y. In each round a warp takes one link group: it gathers x[q, source] for 32 links, multiplies by the
// pair's matrix (pq|rs), and adds to the links' target columns. Sources rise with the targets, so reads of x
// are nearly coalesced. Memory moves 24 bytes an amplitude for each alpha electron.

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
    const LinkGroup* first;  ///< The warp's own, in the first round.
    const LinkGroup* end;

    /// Rows past the strip's end repeat its last.
    __device__ const ParentRow& parent(const DeviceStrip& strip, unsigned row) const {
        return tables.parents[strip.first_parent + (row < strip.rows ? row : strip.rows - 1)];
    }

    __device__ const double* source_row(unsigned q) const { return x + parent(source, q).offset; }

    /// Where the first pair has its integral for two rows, with the source's sign. It is 0 past the source.
    __device__ const double* integral(unsigned p, unsigned q) const {
        const std::uint32_t zero = tables.orbitals * tables.orbitals;
        const ParentRow& row = parent(source, q);
        const std::uint32_t place = parent(target, p).orbital * tables.orbitals + row.orbital;
        return tables.integrals + (q >= source.rows ? zero : row.sign < 0 ? zero + 1 + place : place);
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
    const unsigned lane = threadIdx.x % warp_size;
    const double* rows[depth];
    const double* integrals[depth];
    for (unsigned d = 0; d < depth; ++d) {
        rows[d] = product.source_row(d * fragment_rows + lane % fragment_rows);
        integrals[d] = product.integral(lane / fragment_rows, d * fragment_rows + lane % fragment_rows);
    }
    char* own_rows = kept_in_register(tile + lane % fragment_rows * sizeof(double2));
    const LinkGroup* group = product.first;
    const std::uint32_t* own_links = group->sources + (lane - lane % fragment_rows);

    const auto add_group = [&](std::uint32_t matrix, auto weigh) {
        const uint4 sources = read_four(own_links);
        const uint4 targets = read_four(own_links + links_per_group);
        double factors[depth];
        for (unsigned d = 0; d < depth; ++d) {
            factors[d] = __ldg(element_at(integrals[d], matrix));
        }
        const auto add_fragment = [&](unsigned fragment, std::uint32_t source, std::uint32_t target) {
            auto* place = reinterpret_cast<double2*>(own_rows + target);
            double2 sums = *place;
            for (unsigned d = 0; d < depth; ++d) {
                multiply_add_fragments(weigh(fragment, __ldg(element_at(rows[d], source))), factors[d], sums);
            }
            *place = sums;
        };
        add_fragment(0, sources.x, targets.x);
        add_fragment(1, sources.y, targets.y);
        add_fragment(2, sources.z, targets.z);
        add_fragment(3, sources.w, targets.w);
    };
#pragma unroll 1
    while (true) {
        const auto [matrix, least, most, least_of_round] = read_four(&group->integrals);
        __syncthreads();  // The round before may have had the same targets.
        if (most < product.last_through) {
            add_group(matrix, [](unsigned /*fragment*/, double amplitude) { return amplitude; });
        } else {
            if (least <= product.last_through) {
                const uint4 throughs = read_four(own_links + 2 * links_per_group);
                const double shares[]{product.share(throughs.x), product.share(throughs.y),
                                      product.share(throughs.z), product.share(throughs.w)};
                add_group(matrix,
                          [&](unsigned fragment, double amplitude) { return shares[fragment] * amplitude; });
            }
            if (least_of_round > product.last_through || group + groups_per_round >= product.end) {
                break;
            }
        }
        group += groups_per_round;
        own_links += groups_per_round * sizeof(LinkGroup) / sizeof(std::uint32_t);
    }
}

/// The same with a lane for each link, for a target strip of `height` rows. The warp first copies its matrix
/// to shared memory, one integral a lane, and rounds use two such buffers in turn.
template <unsigned height>
__device__ void add_lane_by_lane(const StripProduct& product, char* tile, double* buffers) {
    constexpr unsigned stride = scalar_heights.target + 1;  // Even, so that integrals are read in pairs.
    static_assert(stride % 2 == 0 && stride * scalar_heights.source <= warp_size);
    const unsigned lane = threadIdx.x % warp_size;
    const double* integral = product.integral(lane % stride, lane / stride);
    const double* rows[scalar_heights.source];
    for (unsigned q = 0; q < scalar_heights.source; ++q) {
        rows[q] = product.source_row(q);
    }
    unsigned buffer = threadIdx.x - lane;
#pragma unroll 1
    for (const LinkGroup* group = product.first; group < product.end; group += groups_per_round) {
        const uint4 header = read_four(&group->integrals);
        if (header.w > product.last_through) {
            break;
        }
        buffer ^= threads;
        double* matrix = buffers + buffer;
        matrix[lane] = __ldg(element_at(integral, header.x));
        const std::uint32_t through = group->throughs[lane];
        const std::uint32_t source = group->sources[lane];
        const std::uint32_t target = group->targets[lane];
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

/// Takes the thread block through its tiles. `tile` has `height` doubles for each of `width` columns, and
/// add(product) adds one source strip to it, with a barrier before each round.
template <unsigned height, unsigned width, typename Add>
__device__ void sum_tiles(const OppositeSpinTables& tables, StripRange strips, double alpha,
                          const StepOperands& operands, double* tile, Add add) {
    // A thread clears and finishes one row of every `stride` columns.
    constexpr unsigned stride = threads / tensor_heights.target;
    const unsigned row = threadIdx.x % tensor_heights.target;
    const unsigned first_column = threadIdx.x / tensor_heights.target;
    double* own_sums = tile + first_column * height + row;
    const std::uint32_t pieces = (strips.end - strips.first) * tables.most_tiles;
    for (std::uint32_t piece = blockIdx.x; piece < pieces; piece += gridDim.x) {
        const TargetStrip& target = tables.targets[strips.first + piece / tables.most_tiles];
        const ColumnTiles& tiles = tables.tiles[target.strip.column_class];
        const std::uint32_t left = piece % tables.most_tiles * tiles.tile_columns;
        if (left >= tiles.columns) {
            continue;
        }
        for (unsigned column = 0; column < width && row < height; column += stride) {
            own_sums[column * height] = 0;
        }
        const std::uint32_t* starts =
            tables.group_start + (tiles.first_tile + piece % tables.most_tiles) * tables.classes;
        bool has_sums = false;
        for (std::uint32_t number = target.first_source; number < target.end_source; ++number) {
            const DeviceStrip& source = tables.sources[number];
            const LinkGroup* first = tables.groups + starts[source.column_class];
            const LinkGroup* end = tables.groups + starts[source.column_class + 1];
            if (first == end || first->least_through_of_round > target.last_through) {
                continue;
            }
            has_sums = true;
            add(StripProduct{tables, operands.x, target.strip, source, target.last_through,
                             first + threadIdx.x / warp_size, end});
            __syncthreads();  // Other warps may still be in their last round.
        }
        if (!has_sums || row >= target.strip.rows) {
            continue;
        }
        const ParentRow& parent = tables.parents[target.strip.first_parent + row];
        const double factor = parent.sign * alpha;
        const std::uint32_t columns =
            tiles.columns - left < tiles.tile_columns ? tiles.columns - left : tiles.tile_columns;
        double* y = operands.y + parent.offset + left + first_column;
        const double* sums = own_sums;
        unsigned count = (columns + stride - 1 - first_column) / stride;
        // Several amplitudes of y are read before any is written, so that the reads are in flight together.
        constexpr unsigned together = 4;
#pragma unroll 1
        for (; count >= together;
             count -= together, y += together * stride, sums += together * stride * height) {
            double old[together];
            for (unsigned k = 0; k < together; ++k) {
                old[k] = y[k * stride];
            }
            for (unsigned k = 0; k < together; ++k) {
                y[k * stride] = old[k] + factor * sums[k * stride * height];
            }
        }
        for (unsigned k = 0; k + 1 < together && k < count; ++k) {
            y[k * stride] += factor * sums[k * stride * height];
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
