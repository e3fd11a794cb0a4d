#include "backends/reference/block_product.hpp"

namespace jade {
namespace {

using Vector = std::vector<Complex>;

std::uint64_t place_of(const BlockLayout& layout, std::uint32_t row, std::uint32_t column) {
    return layout.row_offset[row] + column - layout.block_of_row(row).first_column;
}

void add_opposite_spin(const OppositeSpin& spins, const BlockLayout& layout, Complex factor, const Vector& x,
                       Vector& y) {
    const auto for_each_move = [](const Removals& removals, auto visit) {
        for (std::size_t to = 0; to < removals.parents.size(); ++to) {
            const std::size_t first = to - to % removals.parents_each;
            for (std::size_t from = first; from < first + removals.parents_each; ++from) {
                visit(removals.parents[to], removals.parents[from]);
            }
        }
    };
    const auto exists = [&](const Parent& row, const Parent& column) {
        return layout.block_of_row(row.string).column_class == layout.columns.class_of[column.string];
    };
    for_each_move(spins.rows, [&](const Parent& p, const Parent& q) {
        for_each_move(spins.columns, [&](const Parent& r, const Parent& s) {
            if (exists(p, r) && exists(q, s)) {
                const int sign = p.sign * q.sign * r.sign * s.sign;
                const double element = sign * spins.integral(p.orbital, q.orbital, r.orbital, s.orbital);
                y[place_of(layout, p.string, r.string)] +=
                    factor * element * x[place_of(layout, q.string, s.string)];
            }
        });
    });
}

void add_part(const BlockOperator& op, const BlockProduct& product, Complex factor, const Vector& x,
              Vector& y) {
    const BlockLayout& layout = *op.layout;
    // Under exchange the rows have the same operator as the columns, and only the columns store it.
    const StringMatrix& on_rows = op.exchange != 0 ? product.columns : product.rows;
    layout.for_each_amplitude(0, x.size(), [&](std::size_t own, std::uint32_t row, std::uint32_t column) {
        Complex sum;
        for (std::uint64_t k = on_rows.row_start[row]; k < on_rows.row_start[row + 1]; ++k) {
            const std::uint32_t source_row = layout.block_of_row(row).first_row + on_rows.sources[k];
            sum += on_rows.values[k] * x[place_of(layout, source_row, column)];
        }
        for (std::uint64_t k = product.columns.row_start[column]; k < product.columns.row_start[column + 1];
             ++k) {
            sum += product.columns.values[k] * x[layout.row_offset[row] + product.columns.sources[k]];
        }
        for (const DiagonalTerm& term : product.diagonal) {
            sum += term.row[row] * term.column[column] * x[own];
        }
        for (const CrossTerm& term : product.cross) {
            if (const double value = term.row_factor[row] * term.column_factor[column]; value != 0) {
                sum += value * x[layout.row_offset[term.row_source[row]] + term.column_source[column]];
            }
        }
        y[own] += factor * sum;
    });
    if (product.opposite) {
        add_opposite_spin(*product.opposite, layout, factor, x, y);
    }
}

}  // namespace

void add_product(const BlockOperator& op, double alpha, const Vector& x, Vector& y) {
    add_part(op, op.real, alpha, x, y);
    if (op.imaginary) {
        add_part(op, *op.imaginary, {0, alpha}, x, y);
    }
    keep_symmetric_part(op, y);
}

void keep_symmetric_part(const BlockOperator& op, Vector& vector) {
    if (op.exchange == 0) {
        return;
    }
    const double sign = op.exchange;
    op.layout->for_each_amplitude(0, vector.size(),
                                  [&](std::size_t own, std::uint32_t first, std::uint32_t second) {
                                      Complex& image = vector[place_of(*op.layout, second, first)];
                                      vector[own] = (vector[own] + sign * image) / 2.0;
                                      image = sign * vector[own];
                                  });
}

}  // namespace jade
