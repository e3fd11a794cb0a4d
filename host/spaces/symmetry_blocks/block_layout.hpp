#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace jade {

/// Bit strings sorted into classes (by irrep, or by the number of ones), in rising order within each class. A
/// string's "number" is its index in the whole table, and its "place" is its index within its class.
struct StringTable {
    std::vector<std::uint64_t> strings;
    std::vector<std::uint32_t> class_start{
        0};                              ///< The number of each class's first string, and then the total.
    std::vector<std::uint8_t> class_of;  ///< By string number.

    void add_class(const std::vector<std::uint64_t>& members);

    [[nodiscard]] std::uint32_t size() const { return class_start.back(); }
    [[nodiscard]] unsigned classes() const { return static_cast<unsigned>(class_start.size() - 1); }
    [[nodiscard]] std::uint32_t class_size(unsigned string_class) const {
        return class_start[string_class + 1] - class_start[string_class];
    }

    /// The string's place, or nothing if it is not in that class.
    [[nodiscard]] std::optional<std::uint32_t> find(unsigned string_class, std::uint64_t string) const;

    // `string` must belong to the class.
    [[nodiscard]] std::uint32_t place(unsigned string_class, std::uint64_t string) const;
    [[nodiscard]] std::uint32_t number(unsigned string_class, std::uint64_t string) const {
        return class_start[string_class] + place(string_class, string);
    }
};

/// A dense, row-major matrix of amplitudes: one class of row strings by one class of column strings.
struct SymmetryBlock {
    std::uint64_t offset = 0;
    std::uint32_t first_row = 0;
    std::uint32_t rows = 0;
    std::uint32_t first_column = 0;
    std::uint32_t columns = 0;
    std::uint32_t column_class = 0;
};

/// A tile's first row or column within a block.
struct TileStart {
    std::uint32_t block = 0;
    std::uint32_t first = 0;
};

/// A vector as blocks laid end to end, one for each class of rows. A block may be empty.
struct BlockLayout {
    /// Row class k goes with column class partners[k].
    BlockLayout(StringTable row_strings, StringTable column_strings, const std::vector<unsigned>& partners);

    StringTable rows;
    StringTable columns;
    std::vector<SymmetryBlock> blocks;
    std::vector<std::uint64_t> row_offset;  ///< Where each row starts, and then the dimension.

    [[nodiscard]] std::uint64_t dimension() const { return row_offset.back(); }
    [[nodiscard]] const SymmetryBlock& block_of_row(std::uint32_t row) const {
        return blocks[rows.class_of[row]];
    }

    /// Calls visit(k, row, column) with the string numbers of amplitudes first + k, for k below count.
    template <typename Visitor>
    void for_each_amplitude(std::uint64_t first, std::size_t count, Visitor visit) const {
        std::uint32_t row = row_holding(first);
        for (std::size_t k = 0; k < count; ++k) {
            while (first + k >= row_offset[row + 1]) {
                ++row;
            }
            visit(k, row,
                  block_of_row(row).first_column + static_cast<std::uint32_t>(first + k - row_offset[row]));
        }
    }

private:
    [[nodiscard]] std::uint32_t row_holding(std::uint64_t amplitude) const;
};

}  // namespace jade
