#include "spaces/symmetry_blocks/bundles.hpp"

#include <algorithm>
#include <bit>
#include <map>

namespace jade {
namespace {

/// A bundle while it is being filled.
struct Draft {
    std::map<std::uint32_t, std::vector<Strip::Slot>> slots_by_class;
    std::vector<std::uint32_t> rows;

    [[nodiscard]] bool has_room_for(const Draft& other, unsigned strip_rows) const {
        return std::all_of(other.slots_by_class.begin(), other.slots_by_class.end(), [&](const auto& entry) {
            const auto own = slots_by_class.find(entry.first);
            return entry.second.size() + (own == slots_by_class.end() ? 0 : own->second.size()) <= strip_rows;
        });
    }

    void absorb(const Draft& other) {
        for (const auto& [column_class, slots] : other.slots_by_class) {
            slots_by_class[column_class].insert(slots_by_class[column_class].end(), slots.begin(),
                                                slots.end());
        }
        rows.insert(rows.end(), other.rows.begin(), other.rows.end());
    }

    [[nodiscard]] Bundle finish(std::uint32_t panel, unsigned strip_rows) const {
        Bundle bundle{.panel = panel};
        for (const auto& [column_class, slots] : slots_by_class) {
            for (std::size_t k = 0; k < slots.size(); ++k) {
                if (k % strip_rows == 0) {
                    bundle.strips.push_back({.column_class = column_class});
                }
                Strip& strip = bundle.strips.back();
                strip.slots[strip.size] = slots[k];
                ++strip.size;
            }
        }
        return bundle;
    }
};

/// The parent rows of the string Ka whose number is `owner`, without those of empty blocks.
Draft draft_of(std::uint32_t owner, const Removals& removals, const BlockLayout& layout,
               const Window& window) {
    Draft draft;
    for (std::size_t k = 0; k < removals.parents_each; ++k) {
        const Parent& parent = removals.parents[owner * removals.parents_each + k];
        if (const SymmetryBlock& block = layout.block_of_row(parent.string); block.columns > 0) {
            draft.slots_by_class[block.column_class].push_back(
                {.offset = window.offset_of(parent.string, layout),
                 .sign = static_cast<double>(parent.sign),
                 .owner = owner,
                 .orbital = parent.orbital});
            draft.rows.push_back(parent.string);
        }
    }
    return draft;
}

/// Packs by first fit twice: each Ka joins the first bundle of its panel that has room, and each bundle joins
/// the first phase that uses none of its rows.
Phases plan_window(const OppositeSpin& spins, const BlockLayout& layout, const Window& window,
                   const std::vector<Range>& panels, unsigned strip_rows) {
    Phases phases;
    PhaseColouring colouring(layout.rows.size());
    for (auto panel = static_cast<std::uint32_t>(panels.size()); panel-- > 0;) {
        std::vector<Draft> drafts;
        for (const Range& owners : window.owners) {
            for (std::uint64_t owner = std::max(owners.begin, panels[panel].begin);
                 owner < std::min(owners.end, panels[panel].end); ++owner) {
                const Draft own = draft_of(static_cast<std::uint32_t>(owner), spins.rows, layout, window);
                const auto host = std::find_if(drafts.begin(), drafts.end(), [&](const Draft& draft) {
                    return draft.has_room_for(own, strip_rows);
                });
                Draft& chosen = host == drafts.end() ? drafts.emplace_back() : *host;
                chosen.absorb(own);
            }
        }
        for (const Draft& draft : drafts) {
            const std::size_t phase = colouring.place(draft.rows);
            phases.resize(std::max(phases.size(), phase + 1));
            phases[phase].push_back(draft.finish(panel, strip_rows));
        }
    }
    return phases;
}

/// The orbitals that the parents of string `number` fill.
std::uint64_t open_orbitals(const Removals& removals, std::uint64_t number) {
    std::uint64_t orbitals = 0;
    for (std::size_t k = 0; k < removals.parents_each; ++k) {
        orbitals |= orbital_bit(removals.parents[number * removals.parents_each + k].orbital);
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

}  // namespace

std::size_t PhaseColouring::place(std::span<const std::uint32_t> rows) {
    const auto is_free = [&](const std::vector<bool>& used) {
        return std::ranges::none_of(rows, [&](std::uint32_t row) { return used[row]; });
    };
    const std::size_t phase = std::ranges::find_if(rows_in_use_, is_free) - rows_in_use_.begin();
    if (phase == rows_in_use_.size()) {
        rows_in_use_.emplace_back(rows_);
    }
    for (const std::uint32_t row : rows) {
        rows_in_use_[phase][row] = true;
    }
    return phase;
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

std::vector<Phases> plan_bundles(const OppositeSpin& spins, const BlockLayout& layout,
                                 std::optional<std::span<const Window>> windows, unsigned strip_rows,
                                 std::uint32_t panel_size) {
    const std::vector<Range> panels = panels_of(spins.rows, panel_size);
    if (!windows) {
        const Window every_string{.owners = {Range{0, spins.rows.class_start.back()}}};
        return {plan_window(spins, layout, every_string, panels, strip_rows)};
    }
    std::vector<Phases> all;
    for (const Window& window : *windows) {
        all.push_back(plan_window(spins, layout, window, panels, strip_rows));
    }
    return all;
}

}  // namespace jade
