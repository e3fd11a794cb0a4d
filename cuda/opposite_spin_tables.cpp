#include "cuda/opposite_spin_tables.hpp"

#include <algorithm>
#include <map>

#include "cuda/link_groups.hpp"

namespace jade::gpu {
namespace {

/// Tensor cores are used if the strips fill at least this share of their fragments.
constexpr double least_fragment_fill = 0.75;

/// The parents of the string Ka whose number is `owner`, by class of columns, without those of empty blocks.
std::map<std::uint32_t, std::vector<Parent>> parents_by_class(const Removals& removals,
                                                              const BlockLayout& layout,
                                                              std::uint64_t owner) {
    std::map<std::uint32_t, std::vector<Parent>> by_class;
    for (const Parent& parent : removals.parents_of(owner)) {
        if (const SymmetryBlock& block = layout.block_of_row(parent.string); block.columns > 0) {
            by_class[block.column_class].push_back(parent);
        }
    }
    return by_class;
}

/// Two strings that share a parent differ in one orbital. The sums of their parents' orbitals then differ
/// too, modulo the number of orbitals, so that sum can be the phase.
unsigned phase_of(const OppositeSpin& spins, std::uint64_t owner) {
    unsigned sum = 0;
    for (const Parent& parent : spins.rows.parents_of(owner)) {
        sum += parent.orbital;
    }
    return sum % static_cast<unsigned>(spins.orbitals);
}

/// The strips on the host.
struct StripLister {
    const OppositeSpin& spins;
    const BlockLayout& layout;
    bool under_exchange;
    StripHeights heights;
    std::vector<ParentRow> parents = {};
    std::vector<TargetStrip> targets = {};
    std::vector<DeviceStrip> sources = {};

    void add_window(const Window& window, std::vector<std::uint32_t>& phase_start) {
        std::map<unsigned, std::vector<std::uint64_t>> phases;
        for (const Range& owners : window.owners) {
            for (std::uint64_t owner = owners.begin; owner < owners.end; ++owner) {
                phases[phase_of(spins, owner)].push_back(owner);
            }
        }
        for (auto& [phase, owners] : phases) {
            // Under alpha-beta exchange the last strings take longest, so they start first.
            std::ranges::sort(owners, std::greater());
            for (const std::uint64_t owner : owners) {
                add_string(owner, window);
            }
            if (targets.size() > phase_start.back()) {
                phase_start.push_back(static_cast<std::uint32_t>(targets.size()));
            }
        }
    }

    void add_string(std::uint64_t owner, const Window& window) {
        const auto first_source = static_cast<std::uint32_t>(sources.size());
        std::vector<DeviceStrip> own_targets;
        for (const auto& [column_class, members] : parents_by_class(spins.rows, layout, owner)) {
            const DeviceStrip whole{.first_parent = static_cast<std::uint32_t>(parents.size()),
                                    .rows = static_cast<std::uint32_t>(members.size()),
                                    .column_class = column_class};
            for (const Parent& parent : members) {
                parents.push_back({.offset = window.offset_of(parent.string, layout),
                                   .orbital = parent.orbital,
                                   .sign = parent.sign});
            }
            cut(whole, heights.source, sources);
            cut(whole, heights.target, own_targets);
        }
        for (const DeviceStrip& strip : own_targets) {
            targets.push_back(
                {.strip = strip,
                 .first_source = first_source,
                 .end_source = static_cast<std::uint32_t>(sources.size()),
                 .last_through = under_exchange ? static_cast<std::uint32_t>(owner) : past_every_string});
        }
    }

    static void cut(const DeviceStrip& whole, unsigned height, std::vector<DeviceStrip>& strips) {
        for (std::uint32_t top = 0; top < whole.rows; top += height) {
            strips.push_back(
                {whole.first_parent + top, std::min(height, whole.rows - top), whole.column_class});
        }
    }
};

}  // namespace

bool fills_tensor_cores(const OppositeSpin& spins, const BlockLayout& layout) {
    const auto padded = [](std::size_t rows, unsigned unit) { return (rows + unit - 1) / unit * unit; };
    double used = 0;
    double offered = 0;
    for (std::uint32_t owner = 0; owner < spins.rows.class_start.back(); ++owner) {
        std::size_t rows = 0;
        std::size_t target_rows = 0;
        std::size_t source_rows = 0;
        for (const auto& [column_class, members] : parents_by_class(spins.rows, layout, owner)) {
            rows += members.size();
            target_rows += padded(members.size(), tensor_heights.target);
            source_rows += padded(members.size(), fragment_rows);
        }
        used += static_cast<double>(rows * rows);
        offered += static_cast<double>(target_rows * source_rows);
    }
    return used >= least_fragment_fill * offered;
}

void OppositeSpinPlan::enqueue(const Queue& queue, std::size_t window, double alpha,
                               const StepOperands& operands) const {
    for (std::size_t phase = window_start[window]; phase < window_start[window + 1]; ++phase) {
        enqueue_opposite_spin(queue, tables, phase_start[phase], phase_start[phase + 1], alpha, operands);
    }
}

OppositeSpinPlan upload_opposite_spin(const OppositeSpin& spins, const BlockLayout& layout,
                                      bool under_exchange, std::optional<std::span<const Window>> windows,
                                      TableStore& store) {
    const bool uses_tensor_cores = fills_tensor_cores(spins, layout);
    StripLister strips{spins, layout, under_exchange, uses_tensor_cores ? tensor_heights : scalar_heights};
    OppositeSpinPlan plan;
    const Window every_string = whole_window(spins);
    for (const Window& window : windows.value_or(std::span(&every_string, 1))) {
        strips.add_window(window, plan.phase_start);
        plan.window_start.push_back(plan.phase_start.size() - 1);
    }
    const LinkGroups links = group_links(spins, layout.columns, uses_tensor_cores);
    plan.tables = {.parents = store.upload(strips.parents),
                   .targets = store.upload(strips.targets),
                   .sources = store.upload(strips.sources),
                   .tiles = store.upload(links.tiles),
                   .list_start = store.upload(links.list_start),
                   .quads = store.upload(links.quads),
                   .integrals = store.upload(links.integrals),
                   .orbitals = static_cast<std::uint32_t>(spins.orbitals),
                   .classes = layout.columns.classes(),
                   .most_tiles = links.most_tiles,
                   .uses_tensor_cores = uses_tensor_cores};
    return plan;
}

}  // namespace jade::gpu
