#include "backends/cpu/column_moves.hpp"

#include <algorithm>
#include <bit>
#include <optional>
#include <span>
#include <tuple>

#include "backends/cpu/cache_lines.hpp"

namespace jade {
namespace {

/// Each (r, s)'s index among the pairs of its irrep, at r * orbitals + s.
using PairIndices = std::vector<std::optional<std::uint32_t>>;

PairIndices sort_integrals(const OppositeSpin& spins, std::vector<ColumnMoves::OfIrrep>& by_irrep) {
    const std::size_t n = spins.orbitals;
    const std::vector<double>& integrals = *spins.integrals;
    std::vector<bool> is_needed(n * n);
    for (std::size_t k = 0; k < integrals.size(); ++k) {
        if (integrals[k] != 0) {
            is_needed[k % (n * n)] = true;
        }
    }
    PairIndices indices(n * n);
    std::vector<std::vector<std::size_t>> members(by_irrep.size());
    for (std::size_t r = 0; r < n; ++r) {
        for (std::size_t s = 0; s < (spins.is_symmetric ? r + 1 : n); ++s) {
            if (is_needed[r * n + s]) {
                std::vector<std::size_t>& pairs = members[spins.column_irreps[r] ^ spins.column_irreps[s]];
                indices[r * n + s] = pairs.size();
                if (spins.is_symmetric) {
                    indices[s * n + r] = pairs.size();
                }
                pairs.push_back(r * n + s);
            }
        }
    }
    for (std::size_t irrep = 0; irrep < by_irrep.size(); ++irrep) {
        by_irrep[irrep].pairs = members[irrep].size();
        std::vector<double>& sorted = by_irrep[irrep].integrals;
        sorted.reserve(n * n * members[irrep].size() + cache_line_doubles);
        for (std::size_t pq = 0; pq < n * n; ++pq) {
            for (const std::size_t rs : members[irrep]) {
                sorted.push_back(integrals[pq * n * n + rs]);
            }
        }
        sorted.resize(sorted.size() + cache_line_doubles);
    }
    return indices;
}

/// The orbitals that the parents of string `number` fill.
std::uint64_t open_orbitals(const Removals& removals, std::uint64_t number) {
    std::uint64_t orbitals = 0;
    for (const Parent& parent : removals.parents_of(number)) {
        orbitals |= orbital_bit(parent.orbital);
    }
    return orbitals;
}

/// The end of the panel that starts at `first`: the cut at the highest orbital, in the later half of its
/// reach.
std::uint64_t panel_end(const Removals& removals, std::uint64_t first, std::uint64_t panel_size) {
    const auto change_at = [&](std::uint64_t cut) {
        return std::bit_width(open_orbitals(removals, cut - 1) ^ open_orbitals(removals, cut));
    };
    std::uint64_t best = first + panel_size;
    for (std::uint64_t cut = best - 1; cut > first + panel_size / 2; --cut) {
        best = change_at(cut) > change_at(best) ? cut : best;
    }
    return best;
}

std::vector<Range> panels_of(const Removals& removals, std::uint32_t panel_size) {
    std::vector<Range> panels;
    for (std::size_t string_class = 0; string_class + 1 < removals.class_start.size(); ++string_class) {
        const std::uint64_t end = removals.class_start[string_class + 1];
        for (std::uint64_t first = removals.class_start[string_class]; first < end;
             first = panels.back().end) {
            panels.push_back(
                {first, end - first <= panel_size ? end : panel_end(removals, first, panel_size)});
        }
    }
    return panels;
}

/// A move with all that decides its section and its list.
struct SortedMove {
    std::uint8_t target_class;
    std::uint8_t source_class;
    bool is_negative;
    std::uint32_t pair;
    ColumnMoves::Move move;

    [[nodiscard]] auto key() const { return std::tuple(target_class, source_class, pair, is_negative); }
};

std::vector<ColumnMoves::Section> sections_of(Range panel, const OppositeSpin& spins,
                                              const StringTable& columns, const PairIndices& indices) {
    const Removals& removals = spins.columns;
    const auto place = [&](const Parent& parent) {
        return parent.string - columns.class_start[columns.class_of[parent.string]];
    };
    std::vector<SortedMove> all;
    for (std::size_t k = panel.begin; k < panel.end; ++k) {
        const std::span parents = removals.parents_of(k);
        for (const Parent& target : parents) {
            for (const Parent& source : parents) {
                if (const auto pair = indices[target.orbital * spins.orbitals + source.orbital]) {
                    all.push_back({.target_class = columns.class_of[target.string],
                                   .source_class = columns.class_of[source.string],
                                   .is_negative = target.sign != source.sign,
                                   .pair = *pair,
                                   .move = {.target = place(target), .source = place(source)}});
                }
            }
        }
    }
    std::ranges::stable_sort(all, {}, &SortedMove::key);

    std::vector<ColumnMoves::Section> sections;
    for (const SortedMove& next : all) {
        if (sections.empty() || sections.back().target_class != next.target_class ||
            sections.back().source_class != next.source_class) {
            sections.push_back({.target_class = next.target_class, .source_class = next.source_class});
        }
        std::vector<ColumnMoves::List>& lists = sections.back().lists;
        const auto here = static_cast<std::uint32_t>(sections.back().moves.size());
        if (lists.empty() || lists.back().pair != next.pair) {
            lists.push_back({.pair = next.pair, .begin = here, .negative = here});
        }
        sections.back().moves.push_back(next.move);
        lists.back().negative += next.is_negative ? 0 : 1;
        lists.back().end = here + 1;
    }
    return sections;
}

}  // namespace

ColumnMoves list_column_moves(const OppositeSpin& spins, const StringTable& columns, std::uint32_t panel_size,
                              int threads) {
    const std::size_t classes = columns.classes();
    ColumnMoves result{.panels = panels_of(spins.columns, panel_size)};
    result.by_irrep.resize(classes);
    const PairIndices indices = sort_integrals(spins, result.by_irrep);

    constexpr std::uint64_t panels_worth_a_thread = 4;
    result.sections.resize(result.panels.size());
    const int shares = shares_for(result.panels.size(), panels_worth_a_thread, threads);
    run_shares(shares, [&](int share) {
        for (std::size_t panel = share; panel < result.panels.size(); panel += shares) {
            result.sections[panel] = sections_of(result.panels[panel], spins, columns, indices);
        }
    });

    result.counts.resize(classes * classes);
    for (const auto& of_panel : result.sections) {
        for (const ColumnMoves::Section& section : of_panel) {
            result.counts[section.target_class * classes + section.source_class] +=
                static_cast<double>(section.moves.size());
        }
    }
    return result;
}

}  // namespace jade
