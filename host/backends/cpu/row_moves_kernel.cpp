// out = gamma out + alpha (sum of pieces of `in`), row by row; distributed/row_moves.hpp has the full
// formula.
//
// A double of a row moves 16 bytes, plus 8 for each term. Rows with many terms share their sources, so they
// are swept in narrow bands of columns that keep those sources in the cache.

#include "backends/cpu/row_moves_kernel.hpp"

#include <algorithm>
#include <span>

#include "support/threads.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/row_moves_kernel.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/simd_tiles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace jade::HWY_NAMESPACE {
namespace {

constexpr Doubles tag;

using Terms = std::span<const RowMoves::Term>;

/// Rows are swept in bands of band_columns if they have more than many_terms terms on average. Otherwise a
/// single band is wider than any row.
constexpr std::size_t many_terms = 8;
constexpr std::uint64_t band_columns = 128;
constexpr std::uint64_t all_columns = std::uint64_t{1} << 40;

/// A row is summed this many SIMD registers at a time, as far as they fit.
constexpr std::size_t registers_at_once = 8;

/// Computes a row's columns `count` SIMD registers at a time, and returns the first column that is left. The
/// terms must have no map and no stride.
template <std::size_t count>
std::uint64_t add_whole_registers(Terms terms, const Step& step, const double* in, double* out,
                                  Range columns) {
    std::uint64_t column = columns.begin;
    for (; column + count * lanes <= columns.end; column += count * lanes) {
        Vec sums[count];
#pragma GCC unroll 8
        for (std::size_t v = 0; v < count; ++v) {
            sums[v] = hn::Zero(tag);
        }
        for (const RowMoves::Term& term : terms) {
#pragma GCC unroll 8
            for (std::size_t v = 0; v < count; ++v) {
                sums[v] = hn::MulAdd(hn::Set(tag, term.factor),
                                     hn::LoadU(tag, in + term.source + column + v * lanes), sums[v]);
            }
        }
#pragma GCC unroll 8
        for (std::size_t v = 0; v < count; ++v) {
            double* target = out + column + v * lanes;
            const auto kept =
                step.gamma == 0 ? hn::Zero(tag) : hn::Mul(hn::Set(tag, step.gamma), hn::LoadU(tag, target));
            hn::StoreU(hn::MulAdd(hn::Set(tag, step.alpha), sums[v], kept), tag, target);
        }
    }
    return column;
}

void move_row(const RowMoves& moves, Terms terms, const Step& step, const double* in, double* out,
              Range columns) {
    if (moves.stride == 1 &&
        std::ranges::all_of(terms, [](const auto& term) { return term.map == RowMoves::no_map; })) {
        columns.begin = add_whole_registers<registers_at_once>(terms, step, in, out, columns);
        columns.begin = add_whole_registers<1>(terms, step, in, out, columns);
    }
    for (std::uint64_t c = columns.begin; step.gamma != 1 && c < columns.end; ++c) {
        out[c] = step.gamma == 0 ? 0 : step.gamma * out[c];
    }
    for (const RowMoves::Term& term : terms) {
        const double factor = step.alpha * term.factor;
        const double* source = in + term.source;
        if (term.map == RowMoves::no_map) {
            for (std::uint64_t c = columns.begin; c < columns.end; ++c) {
                out[c] += factor * source[c * moves.stride];
            }
            continue;
        }
        const double* factors = moves.maps->factors.data() + term.map;
        const std::uint32_t* places = moves.maps->sources.data() + term.map;
        for (std::uint64_t c = columns.begin; c < columns.end; ++c) {
            out[c] += factor * factors[c] * source[places[c]];
        }
    }
}

Terms terms_of(const RowMoves& moves, std::uint64_t row) {
    return {moves.terms.data() + (row == 0 ? 0 : moves.rows[row - 1].end_term),
            moves.terms.data() + moves.rows[row].end_term};
}

/// Whether the `lanes` rows from `first` on each read one of as many neighbouring columns of `in`.
bool is_transpose(const RowMoves& moves, std::uint64_t first) {
    for (std::size_t k = 0; k < lanes; ++k) {
        const Terms terms = terms_of(moves, first + k);
        if (terms.size() != 1 || terms[0].map != RowMoves::no_map || terms[0].factor != 1 ||
            terms[0].source != terms_of(moves, first)[0].source + k ||
            moves.rows[first + k].length != moves.rows[first].length) {
            return false;
        }
    }
    return true;
}

/// Adds to such rows a square at a time. Gamma must be 1.
void add_transposed(const RowMoves& moves, std::uint64_t first, const Step& step, const double* in,
                    double* out) {
    const double* source = in + terms_of(moves, first)[0].source;
    const std::uint64_t length = moves.rows[first].length;
    for (std::uint64_t column = 0; column < length; column += lanes) {
        Square square;
#pragma GCC unroll 8
        for (std::size_t k = 0; k < lanes; ++k) {
            square[k] = hn::LoadU(tag, source + std::min(column + k, length - 1) * moves.stride);
        }
        transpose(square);
#pragma GCC unroll 8
        for (std::size_t k = 0; k < lanes; ++k) {
            add_to(out + moves.rows[first + k].target + column, hn::Set(tag, step.alpha), square[k],
                   length - column);
        }
    }
}

}  // namespace

void move_rows(const RowMoves& moves, const Step& step, const double* in, double* out, Range rows) {
    while (moves.stride > 1 && step.gamma == 1 && rows.begin + lanes <= rows.end &&
           is_transpose(moves, rows.begin)) {
        add_transposed(moves, rows.begin, step, in, out);
        rows.begin += lanes;
    }
    const std::uint64_t band =
        moves.terms.size() > many_terms * moves.rows.size() ? band_columns : all_columns;
    for (std::uint64_t first = 0, longest = 1; first < longest; first += band) {
        for (std::uint64_t k = rows.begin; k < rows.end; ++k) {
            const RowMoves::Row& row = moves.rows[k];
            move_row(moves, terms_of(moves, k), step, in, out + row.target,
                     {first, std::min(first + band, row.length)});
            longest = std::max(longest, row.length);
        }
    }
}

}  // namespace jade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jade {

HWY_EXPORT(move_rows);

void apply_row_moves(const RowMoves& moves, const Step& step, const double* in, double* out,
                     const CpuSettings& settings) {
    if (moves.rows.empty()) {
        return;
    }
    const int shares = shares_for((moves.terms.size() + moves.rows.size()) * moves.rows[0].length,
                                  settings.grain, settings.threads);
    const auto move = HWY_DYNAMIC_DISPATCH(move_rows);
    run_shares(shares,
               [&](int share) { move(moves, step, in, out, share_of(moves.rows.size(), share, shares)); });
}

}  // namespace jade
#endif
