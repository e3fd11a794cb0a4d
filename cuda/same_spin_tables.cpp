#include "cuda/same_spin_tables.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "support/divided_up.hpp"

namespace jade::gpu {
namespace {

constexpr std::uint32_t strings_per_thread_block = slices_per_thread_block * slice_strings;
/// With its padding an entry then takes no more than the 24 bytes that Backend::table_bytes() allows for it.
constexpr std::uint64_t most_bytes_per_entry = 24;

/// The blocks as the kernel sees them, and the number of each one's first string.
struct SidedBlocks {
    SidedBlocks(const BlockLayout& layout, BlockSide side) {
        const bool on_rows = side == BlockSide::rows;
        for (const SymmetryBlock& block : layout.blocks) {
            if (block.rows == 0 || block.columns == 0) {
                continue;
            }
            const std::uint32_t strings = on_rows ? block.rows : block.columns;
            const std::uint32_t lines = on_rows ? block.columns : block.rows;
            const std::uint64_t shares = divided_up(strings, strings_per_thread_block);
            pieces += shares * divided_up(lines, staged_lines);
            blocks.push_back({.offset = block.offset,
                              .piece_end = pieces,
                              .first_list = lists,
                              .strings = strings,
                              .lines = lines,
                              .string_stride = on_rows ? block.columns : 1,
                              .line_stride = on_rows ? 1 : block.columns});
            first_strings.push_back(on_rows ? block.first_row : block.first_column);
            lists += shares * divided_up(strings, chunk_strings) * slices_per_thread_block;
        }
    }

    /// Calls visit(list, level, lane, entry) for every entry of the matrix. `level` counts the entries that
    /// its string has in its list.
    template <typename Visit>
    void for_each_entry(const StringMatrix& matrix, Visit visit) const {
        for (std::size_t number = 0; number < blocks.size(); ++number) {
            const SameSpinBlock& block = blocks[number];
            std::vector<std::uint32_t> levels(divided_up(block.strings, chunk_strings));
            for (std::uint32_t place = 0; place < block.strings; ++place) {
                std::ranges::fill(levels, 0);
                const std::uint64_t first_list =
                    block.first_list +
                    place / strings_per_thread_block * levels.size() * slices_per_thread_block +
                    place % strings_per_thread_block / slice_strings;
                const std::uint32_t string = first_strings[number] + place;
                for (std::uint64_t at = matrix.row_start[string]; at < matrix.row_start[string + 1]; ++at) {
                    const std::uint64_t chunk = matrix.sources[at] / chunk_strings;
                    visit(first_list + chunk * slices_per_thread_block, levels[chunk]++,
                          place % slice_strings, at);
                }
            }
        }
    }

    std::vector<SameSpinBlock> blocks;
    std::vector<std::uint32_t> first_strings;
    std::uint64_t pieces = 0;
    std::uint64_t lists = 0;
};

}  // namespace

std::optional<SameSpinTables> upload_same_spin(const StringMatrix& matrix, BlockSide side,
                                               const BlockLayout& layout, TableStore& store) {
    const SidedBlocks sided(layout, side);
    std::uint64_t strings = 0;
    std::uint64_t entries = 0;
    for (std::size_t number = 0; number < sided.blocks.size(); ++number) {
        const std::uint32_t first = sided.first_strings[number];
        strings += sided.blocks[number].strings;
        entries += matrix.row_start[first + sided.blocks[number].strings] - matrix.row_start[first];
    }
    if (entries == 0 || entries < least_staged_entries * strings || sided.lists > entries) {
        return std::nullopt;
    }
    std::vector<std::uint32_t> list_start(sided.lists + 1);
    sided.for_each_entry(matrix, [&](std::uint64_t list, std::uint32_t level, auto /*lane*/, auto /*entry*/) {
        list_start[list] = std::max(list_start[list], level + 1);
    });
    std::uint64_t total = 0;
    for (std::uint32_t& start : list_start) {
        const std::uint32_t depth = std::exchange(start, static_cast<std::uint32_t>(total));
        total += depth;
    }
    if (total * sizeof(SliceEntries) + sided.lists * sizeof(std::uint32_t) > most_bytes_per_entry * entries ||
        total > std::numeric_limits<std::uint32_t>::max()) {
        return std::nullopt;
    }
    std::vector<SliceEntries> slices(total);
    sided.for_each_entry(
        matrix, [&](std::uint64_t list, std::uint32_t level, unsigned lane, std::uint64_t entry) {
            SliceEntries& slice = slices[list_start[list] + level];
            slice.values[lane] = matrix.values[entry];
            slice.sources[lane] = static_cast<std::uint16_t>(matrix.sources[entry] % chunk_strings);
        });
    return SameSpinTables{.blocks = store.upload(sided.blocks),
                          .pieces = sided.pieces,
                          .list_start = store.upload(list_start),
                          .entries = store.upload(slices)};
}

}  // namespace jade::gpu
