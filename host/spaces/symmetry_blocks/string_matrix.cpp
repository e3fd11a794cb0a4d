#include "spaces/symmetry_blocks/string_matrix.hpp"

#include <algorithm>
#include <utility>

#include "support/combinations.hpp"

namespace jade {
namespace {

/// The strings that one string is joined to, with their matrix elements.
using Row = std::vector<std::pair<std::uint64_t, double>>;

/// Adds the string's single excitations and its diagonal element to `row`.
void add_singles(const SameSpin& op, std::uint64_t string, Row& row) {
    double diagonal = op.constant;
    for_each_bit(string, [&](int p) {
        const std::uint64_t rest = string ^ orbital_bit(p);
        const auto field = [&](int q) {
            double sum = 0;
            for_each_bit(rest, [&](int k) { sum += op.antisymmetrised(p, q, k, k); });
            return sum;
        };
        diagonal += op.h(p, p) + field(p) / 2;
        for_each_bit(op.empty_in(string), [&](int q) {
            if (const double value = op.irreps[p] == op.irreps[q] ? op.h(p, q) + field(q) : 0; value != 0) {
                row.emplace_back(rest | orbital_bit(q),
                                 creation_sign(rest, p) * creation_sign(rest, q) * value);
            }
        });
    });
    row.emplace_back(string, diagonal);
}

void add_doubles(const SameSpin& op, std::uint64_t string, Row& row) {
    for_each_bit_pair(string, [&](int p, int r) {
        const std::uint64_t rest = string ^ orbital_bit(p) ^ orbital_bit(r);
        const int sign = creation_sign(rest, p) * creation_sign(rest, r);
        for_each_bit_pair(op.empty_in(string), [&](int q, int s) {
            const bool keeps_irrep = (op.irreps[p] ^ op.irreps[r]) == (op.irreps[q] ^ op.irreps[s]);
            if (const double value = keeps_irrep ? op.antisymmetrised(p, q, r, s) : 0; value != 0) {
                row.emplace_back(rest | orbital_bit(q) | orbital_bit(s),
                                 sign * creation_sign(rest, q) * creation_sign(rest, s) * value);
            }
        });
    });
}

}  // namespace

StringMatrix string_matrix(const SameSpin& op, const StringTable& table, Range wanted, int threads) {
    constexpr std::uint64_t rows_worth_a_thread = 256;
    const bool has_doubles = op.moves_pairs();
    const int shares = shares_for(wanted.end - wanted.begin, rows_worth_a_thread, threads);
    std::vector<StringMatrix> parts(shares);
    run_shares(shares, [&](int share) {
        const Range own = share_of(wanted.end - wanted.begin, share, shares);
        Row row;
        for (std::uint64_t number = wanted.begin + own.begin; number < wanted.begin + own.end; ++number) {
            row.clear();
            add_singles(op, table.strings[number], row);
            if (has_doubles) {
                add_doubles(op, table.strings[number], row);
            }
            // Neighbouring rows then read the same parts of x at about the same time.
            std::sort(row.begin(), row.end());
            for (const auto& [string, value] : row) {
                parts[share].add(table.place(table.class_of[number], string), value);
            }
            parts[share].end_row();
        }
    });
    std::size_t entries = 0;
    for (const StringMatrix& part : parts) {
        entries += part.values.size();
    }
    StringMatrix whole = StringMatrix::zero(wanted.begin);
    whole.sources.reserve(entries);
    whole.values.reserve(entries);
    for (StringMatrix& part : parts) {
        for (std::size_t row = 1; row < part.row_start.size(); ++row) {
            whole.row_start.push_back(whole.values.size() + part.row_start[row]);
        }
        whole.sources.insert(whole.sources.end(), part.sources.begin(), part.sources.end());
        whole.values.insert(whole.values.end(), part.values.begin(), part.values.end());
        part = {};
    }
    whole.row_start.resize(table.size() + 1, entries);
    return whole;
}

BlockProduct with_string_matrices(BlockProduct product, const BlockLayout& layout, int threads) {
    if (const auto op = std::exchange(product.row_spin, std::nullopt)) {
        product.rows = string_matrix(*op, layout.rows, {0, layout.rows.size()}, threads);
    }
    if (const auto op = std::exchange(product.column_spin, std::nullopt)) {
        product.columns = string_matrix(*op, layout.columns, {0, layout.columns.size()}, threads);
    }
    return product;
}

}  // namespace jade
