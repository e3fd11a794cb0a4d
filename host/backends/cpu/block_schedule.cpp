#include "backends/cpu/block_schedule.hpp"

#include <algorithm>

namespace jade {

GroupedMatrix::GroupedMatrix(const StringMatrix& matrix, const StringTable& table, unsigned height,
                             unsigned stride) {
    const auto length = [&](std::uint32_t string) {
        return matrix.row_start[string + 1] - matrix.row_start[string];
    };
    std::vector<Range> groups;
    for (unsigned string_class = 0; string_class < table.classes(); ++string_class) {
        first_group.push_back(groups.size());
        for (std::uint32_t first = table.class_start[string_class];
             first < table.class_start[string_class + 1]; first += height) {
            const std::uint32_t end = std::min(first + height, table.class_start[string_class + 1]);
            std::size_t depth = 0;
            for (std::uint32_t string = first; string < end; ++string) {
                depth = std::max(depth, length(string));
            }
            groups.push_back({first, end});
            group_start.push_back(group_start.back() + depth * height);
        }
    }
    sources.resize(group_start.back());
    values.resize(group_start.back());
    for (std::size_t group = 0; group < groups.size(); ++group) {
        for (auto string = static_cast<std::uint32_t>(groups[group].begin); string < groups[group].end;
             ++string) {
            for (std::size_t k = 0; k < length(string); ++k) {
                const std::size_t at = group_start[group] + k * height + (string - groups[group].begin);
                sources[at] = matrix.sources[matrix.row_start[string] + k] * stride;
                values[at] = matrix.values[matrix.row_start[string] + k];
            }
        }
    }
}

std::vector<CrossColumns> split_cross_columns(const CrossTerm& term, const StringTable& columns) {
    constexpr std::uint64_t longest_closed_gap = 32;
    std::vector<CrossColumns> by_class(columns.classes());
    for (unsigned string_class = 0; string_class < columns.classes(); ++string_class) {
        const std::uint32_t* source = term.column_source.data() + columns.class_start[string_class];
        const double* factor = term.column_factor.data() + columns.class_start[string_class];
        for (std::uint32_t first = 0, end = 1; first < columns.class_size(string_class); first = end++) {
            if (factor[first] == 0) {
                continue;
            }
            while (end < columns.class_size(string_class) && factor[end] == factor[first] &&
                   source[end] == source[end - 1] + 1) {
                ++end;
            }
            const CrossPiece piece{
                .target = first, .source = source[first], .factor = factor[first], .length = end - first};
            std::vector<Range>& sources = by_class[string_class].sources;
            if (sources.empty() || piece.source < sources.back().end ||
                piece.source > sources.back().end + longest_closed_gap) {
                sources.push_back({.begin = piece.source});
            }
            sources.back().end = piece.source + piece.length;
            if (piece.length > 1) {
                by_class[string_class].runs.push_back(piece);
            } else {
                by_class[string_class].singles.push_back(piece);
            }
        }
    }
    return by_class;
}

}  // namespace jade
