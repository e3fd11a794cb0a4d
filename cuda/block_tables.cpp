#include "cuda/block_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "jade/error.hpp"

namespace jade::gpu {
namespace {

std::uint64_t pieces_of(std::uint64_t count, std::uint64_t size) {
    return (count + size - 1) / size;
}

/// Calls visit(k, source, value) for the entries of a string that lie off the diagonal, numbered from 0.
/// Returns the diagonal element.
template <typename Visit>
double visit_off_diagonal(const StringMatrix& matrix, std::uint32_t string, std::uint32_t place,
                          Visit visit) {
    double diagonal = 0;
    std::uint32_t visited = 0;
    for (std::uint64_t at = matrix.row_start[string]; at < matrix.row_start[string + 1]; ++at) {
        if (matrix.sources[at] == place) {
            diagonal += matrix.values[at];
        } else {
            visit(visited++, matrix.sources[at], matrix.values[at]);
        }
    }
    return diagonal;
}

/// The tables on the host.
class BlockTableBuilder {
public:
    BlockTableBuilder(const BlockOperator& op, const BlockProduct& product, SweptMatrices swept)
        : layout_(*op.layout),
          product_(product),
          swept_(swept),
          diagonal_share_(op.exchange != 0 ? 0.5 : 1),
          column_depths_(layout_.columns.size()),
          column_diagonal_(layout_.columns.size()) {
        for (std::size_t number = 0; number < layout_.blocks.size(); ++number) {
            if (layout_.blocks[number].rows > 0 && layout_.blocks[number].columns > 0) {
                add_block(number);
            }
        }
        bands_.push_back({row_entries_.size(), cross_terms_.size()});
    }

    [[nodiscard]] BlockTables upload(TableStore& store) const {
        std::vector<std::uint32_t> cross_sources;
        std::vector<double> cross_factors;
        for (const CrossTerm& term : product_.cross) {
            cross_sources.insert(cross_sources.end(), term.column_source.begin(), term.column_source.end());
            cross_factors.insert(cross_factors.end(), term.column_factor.begin(), term.column_factor.end());
        }
        std::vector<double> diagonal_factors(layout_.columns.size(), 1);
        diagonal_factors.insert(diagonal_factors.end(), column_diagonal_.begin(), column_diagonal_.end());
        for (const DiagonalTerm& term : product_.diagonal) {
            diagonal_factors.insert(diagonal_factors.end(), term.column.begin(), term.column.end());
        }
        return {.blocks = store.upload(blocks_),
                .threads = threads_,
                .tiles = tiles_,
                .column_strings = layout_.columns.size(),
                .column_depths = store.upload(column_depths_),
                .column_sources = store.upload(column_sources_),
                .column_values = store.upload(column_values_),
                .bands = store.upload(bands_),
                .row_entries = store.upload(row_entries_),
                .cross_terms = store.upload(cross_terms_),
                .cross_column_sources = store.upload(cross_sources),
                .cross_column_factors = store.upload(cross_factors),
                .diagonal_terms = static_cast<std::uint32_t>(2 + product_.diagonal.size()),
                .diagonal_row_factors = store.upload(diagonal_rows_),
                .diagonal_column_factors = store.upload(diagonal_factors)};
    }

private:
    void add_block(std::size_t number) {
        const SymmetryBlock& block = layout_.blocks[number];
        if (block.columns > most_columns) {
            throw ResourceError(
                fmt::format("a block of this sector has {} columns, but a GPU takes at most {}. "
                            "Use --backend cpu",
                            block.columns, most_columns));
        }
        threads_ += pieces_of(block.rows, rows_per_thread) * block.columns;
        // The transpose handles a block together with its mirror, so only the first of the two has tiles.
        if (number <= block.column_class) {
            tiles_ += pieces_of(block.rows, transpose_side) * pieces_of(block.columns, transpose_side);
        }
        blocks_.push_back({.offset = block.offset,
                           .mirror_offset = layout_.blocks[block.column_class].offset,
                           .thread_end = threads_,
                           .tile_end = tiles_,
                           .first_entry = column_values_.size(),
                           .first_band = static_cast<std::uint32_t>(bands_.size()),
                           .rows = block.rows,
                           .first_column = block.first_column,
                           .columns = block.columns});
        if (swept_.columns) {
            add_columns(block);
        }
        for (std::uint32_t top = 0; top < block.rows; top += rows_per_thread) {
            const unsigned rows = std::min(rows_per_thread, block.rows - top);
            bands_.push_back({row_entries_.size(), cross_terms_.size()});
            add_diagonal_rows(swept_.rows ? add_rows(block, top, rows) : BandFactors(), block.first_row + top,
                              rows);
            add_cross_terms(block.first_row + top, rows);
        }
    }

    void add_columns(const SymmetryBlock& block) {
        const std::size_t first_entry = column_values_.size();
        for (std::uint32_t column = 0; column < block.columns; ++column) {
            const std::uint32_t string = block.first_column + column;
            const auto add = [&](std::uint32_t k, std::uint32_t source, double value) {
                const std::size_t level = first_entry + std::size_t{k} * block.columns;
                if (level == column_values_.size()) {
                    column_values_.resize(level + block.columns);
                    column_sources_.resize(level + block.columns);
                }
                column_sources_[level + column] = source;
                column_values_[level + column] = value;
                column_depths_[string] = k + 1;
            };
            column_diagonal_[string] = visit_off_diagonal(product_.columns, string, column, add);
        }
    }

    /// Entries whose factors are all 0.
    static BandEntries entries_that_read(std::uint32_t source) {
        BandEntries entries{};
        std::ranges::fill(entries.sources, source);
        return entries;
    }

    /// Returns the diagonal of the operator on rows.
    BandFactors add_rows(const SymmetryBlock& block, std::uint32_t top, unsigned rows) {
        const std::size_t first = row_entries_.size();
        BandFactors diagonal{};
        for (unsigned row = 0; row < rows; ++row) {
            const auto add = [&](std::uint32_t k, std::uint32_t source, double value) {
                if (first + k == row_entries_.size()) {
                    row_entries_.push_back(entries_that_read(source));
                }
                row_entries_[first + k].sources[row] = source;
                row_entries_[first + k].factors.of_row[row] = value;
            };
            diagonal.of_row[row] =
                visit_off_diagonal(product_.rows, block.first_row + top + row, top + row, add);
        }
        return diagonal;
    }

    void add_diagonal_rows(const BandFactors& of_row_operator, std::uint32_t first_row, unsigned rows) {
        diagonal_rows_.push_back(of_row_operator);
        std::fill_n(diagonal_rows_.emplace_back().of_row, rows, 1.0);
        for (const DiagonalTerm& term : product_.diagonal) {
            BandFactors& factors = diagonal_rows_.emplace_back();
            for (unsigned row = 0; row < rows; ++row) {
                factors.of_row[row] = diagonal_share_ * term.row[first_row + row];
            }
        }
    }

    void add_cross_terms(std::uint32_t first_row, unsigned rows) {
        for (std::uint32_t number = 0; number < product_.cross.size(); ++number) {
            const CrossTerm& term = product_.cross[number];
            const SymmetryBlock* last_source = nullptr;
            for (unsigned row = 0; row < rows; ++row) {
                const double factor = term.row_factor[first_row + row];
                if (factor == 0) {
                    continue;
                }
                const SymmetryBlock& source = layout_.block_of_row(term.row_source[first_row + row]);
                const std::uint32_t place = term.row_source[first_row + row] - source.first_row;
                if (std::exchange(last_source, &source) != &source) {
                    cross_terms_.push_back({entries_that_read(place), source.offset, source.columns, number});
                }
                cross_terms_.back().rows.sources[row] = place;
                cross_terms_.back().rows.factors.of_row[row] = factor;
            }
        }
    }

    const BlockLayout& layout_;
    const BlockProduct& product_;
    SweptMatrices swept_;
    double diagonal_share_;  ///< Under alpha-beta exchange, adding the transpose supplies the other half.
    std::uint64_t threads_ = 0;
    std::uint64_t tiles_ = 0;
    std::vector<DeviceBlock> blocks_;
    std::vector<std::uint32_t> column_depths_;
    std::vector<std::uint32_t> column_sources_;
    std::vector<double> column_values_;
    std::vector<double> column_diagonal_;
    std::vector<BandLists> bands_;
    std::vector<BandEntries> row_entries_;
    std::vector<BandCrossTerm> cross_terms_;
    std::vector<BandFactors> diagonal_rows_;
};

}  // namespace

BlockTables upload_block_tables(const BlockOperator& op, const BlockProduct& product, SweptMatrices swept,
                                TableStore& store) {
    return BlockTableBuilder(op, product, swept).upload(store);
}

}  // namespace jade::gpu
