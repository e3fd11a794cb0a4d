// Transposes between the rows of a SymmetryBlock and SIMD lanes. Highway compiles this header once per
// instruction set, hence the guard.
#if defined(JADE_CPU_SIMD_TILES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef JADE_CPU_SIMD_TILES_INL
#undef JADE_CPU_SIMD_TILES_INL
#else
#define JADE_CPU_SIMD_TILES_INL
#endif

#include <array>

#include "backends/cpu/simd_update-inl.hpp"
#include "spaces/symmetry_blocks/block_layout.hpp"

HWY_BEFORE_NAMESPACE();
namespace jade::HWY_NAMESPACE {

/// The SIMD registers that the processor has.
inline constexpr std::size_t simd_registers = HWY_ARCH_X86 && HWY_TARGET > HWY_AVX3 ? 16 : 32;

/// Rounds a count of doubles up to whole registers.
constexpr std::size_t whole_registers(std::size_t count) {
    return (count + lanes - 1) / lanes * lanes;
}

template <bool is_negative>
HWY_INLINE Vec signed_mul_add(Vec factor, Vec value, Vec sum) {
    return is_negative ? hn::NegMulAdd(factor, value, sum) : hn::MulAdd(factor, value, sum);
}

/// A square of lanes by lanes doubles, held in registers.
using Square = Vec[lanes];

/// Each round separates the even lanes from the odd ones, and log2(lanes) rounds make a transpose.
HWY_INLINE void transpose([[maybe_unused]] Square& square) {
#if HWY_TARGET != HWY_SCALAR
#pragma GCC unroll 3
    for (std::size_t round = 1; round < lanes; round *= 2) {
        Square separated;
#pragma GCC unroll 4
        for (std::size_t k = 0; k < lanes / 2; ++k) {
            separated[k] = hn::ConcatEven(Doubles(), square[2 * k + 1], square[2 * k]);
            separated[k + lanes / 2] = hn::ConcatOdd(Doubles(), square[2 * k + 1], square[2 * k]);
        }
#pragma GCC unroll 8
        for (std::size_t k = 0; k < lanes; ++k) {
            square[k] = separated[k];
        }
    }
#endif
}

/// to[k] += factor * values[k] for k below `count`. Later doubles are not touched, since another thread may
/// own them.
HWY_INLINE void add_to(double* to, Vec factor, Vec values, std::size_t count) {
    if (count >= lanes) {
        hn::StoreU(hn::MulAdd(factor, values, hn::LoadU(Doubles(), to)), Doubles(), to);
        return;
    }
    double scaled[lanes];
    hn::StoreU(hn::Mul(factor, values), Doubles(), scaled);
    for (std::size_t k = 0; k < count; ++k) {
        to[k] += scaled[k];
    }
}

/// One row for each lane, by where it starts. A lane with a factor of 0 is not in use. Its row is still read,
/// but never written.
struct LaneRows {
    std::array<std::uint64_t, lanes> offsets{};
    std::array<double, lanes> factors{};
};

/// A block's rows from `first` on, as far as it has them.
HWY_INLINE LaneRows rows_from(const SymmetryBlock& block, std::size_t first) {
    LaneRows rows;
    for (std::size_t k = 0; k < lanes; ++k) {
        const bool exists = first + k < block.rows;
        rows.offsets[k] = block.offset + (exists ? first + k : block.rows - 1) * block.columns;
        rows.factors[k] = exists ? 1 : 0;
    }
    return rows;
}

/// tile[c * stride + lane] = factor * row[c]. The count of columns is rounded up to whole registers, for
/// reading and for writing.
HWY_INLINE void gather_rows(const double* x, const LaneRows& rows, std::size_t columns, double* tile,
                            std::size_t stride) {
    const std::array offsets = rows.offsets;
    const Vec factors = hn::LoadU(Doubles(), rows.factors.data());
    for (std::size_t column = 0; column < columns; column += lanes) {
        Square square;
#pragma GCC unroll 8
        for (std::size_t k = 0; k < lanes; ++k) {
            square[k] = hn::LoadU(Doubles(), x + offsets[k] + column);
        }
        transpose(square);
#pragma GCC unroll 8
        for (std::size_t k = 0; k < lanes; ++k) {
            hn::Store(hn::Mul(factors, square[k]), Doubles(), tile + (column + k) * stride);
        }
    }
}

/// row[c] += scale * factor * tile[c * stride + lane], which leaves the tile zero. Lanes may share a row.
HWY_INLINE void scatter_rows(double* tile, std::size_t stride, double scale, const LaneRows& rows,
                             std::size_t columns, double* y) {
    const auto [offsets, factors] = rows;
    for (std::size_t column = 0; column < columns; column += lanes) {
        Square square;
#pragma GCC unroll 8
        for (std::size_t k = 0; k < lanes; ++k) {
            square[k] = hn::Load(Doubles(), tile + (column + k) * stride);
            hn::Store(hn::Zero(Doubles()), Doubles(), tile + (column + k) * stride);
        }
        transpose(square);
#pragma GCC unroll 8
        for (std::size_t k = 0; k < lanes; ++k) {
            if (factors[k] != 0) {
                add_to(y + offsets[k] + column, hn::Set(Doubles(), scale * factors[k]), square[k],
                       columns - column);
            }
        }
    }
}

}  // namespace jade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
