#include "backends/cpu/lane_bundles.hpp"

#include <algorithm>
#include <numeric>

#include "support/divided_up.hpp"

namespace jade {
namespace {

/// A string Ka that waits for a bundle.
struct Owner {
    std::uint32_t number;
    int panel;                         ///< Without alpha-beta exchange, every Ka counts as in the last panel.
    std::vector<std::size_t> parents;  ///< How many, by the class of their columns.
};

/// Gives each bundle the first phase in which no earlier one uses any of its rows.
class PhaseColouring {
public:
    explicit PhaseColouring(std::size_t rows) : rows_(rows) {}

    std::size_t place(const std::vector<std::uint32_t>& rows) {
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

private:
    std::size_t rows_;
    std::vector<std::vector<bool>> rows_in_use_;  ///< By phase.
};

class Planner {
public:
    Planner(const OppositeSpin& spins, const BlockLayout& layout, const Window& window,
            const ColumnMoves& moves, bool under_exchange, const LaneLimits& limits)
        : spins_(spins),
          layout_(layout),
          window_(window),
          moves_(moves),
          under_exchange_(under_exchange),
          limits_(limits),
          colouring_(layout.rows.size()) {}

    [[nodiscard]] std::vector<std::vector<LaneBundle>> plan() && {
        // A bundle's Ka come from this many neighbours. Those share rows, and nearly their panel.
        constexpr std::size_t neighbours = 96;
        std::vector<Owner> waiting;
        for (auto run = window_.owners.rbegin(); run != window_.owners.rend(); ++run) {
            for (std::uint64_t number = run->end; number-- > run->begin;) {
                waiting.push_back(owner_of(static_cast<std::uint32_t>(number)));
                if (waiting.size() == neighbours) {
                    add_bundle(waiting);
                }
            }
        }
        while (!waiting.empty()) {
            add_bundle(waiting);
        }
        return std::move(phases_);
    }

private:
    template <typename Visitor>
    void for_each_parent(std::uint32_t number, Visitor visit) const {
        for (const Parent& parent : spins_.rows.parents_of(number)) {
            if (const SymmetryBlock& block = layout_.block_of_row(parent.string); block.columns > 0) {
                visit(parent, block.column_class);
            }
        }
    }

    [[nodiscard]] Owner owner_of(std::uint32_t number) const {
        // Under exchange both spins have the same strings, so the panels of Kb are those of Ka too.
        const auto after = under_exchange_
                               ? std::ranges::upper_bound(moves_.panels, number, {}, &Range::begin)
                               : moves_.panels.end();
        Owner owner{.number = number, .panel = static_cast<int>(after - moves_.panels.begin()) - 1};
        owner.parents.resize(layout_.columns.classes());
        for_each_parent(
            number, [&](const Parent& /*parent*/, unsigned column_class) { ++owner.parents[column_class]; });
        return owner;
    }

    /// The multiply-adds that one Ka needs, up to a common factor.
    [[nodiscard]] double useful_work(const Owner& owner) const {
        const std::size_t classes = owner.parents.size();
        double work = 0;
        for (std::size_t k = 0; k < classes * classes; ++k) {
            work += moves_.counts[k] *
                    static_cast<double>(owner.parents[k / classes] * owner.parents[k % classes]);
        }
        return work * (owner.panel + 1);
    }

    /// An estimate of a bundle's time on every panel, in multiply-adds of registers. Its weights are fitted
    /// to the molecules of bench/, and decide only the speed.
    [[nodiscard]] double time_of(const std::vector<std::size_t>& parents, std::size_t owners) const {
        constexpr std::size_t cost_of_a_move = 2;
        // Wide columns push each other out of the first-level cache.
        constexpr double cost_of_width = 0.02;
        const std::size_t classes = parents.size();
        const auto registers_of = [&](std::size_t column_class) {
            return divided_up(parents[column_class] * owners, limits_.lanes);
        };
        double time = 0;
        for (std::size_t k = 0; k < classes * classes; ++k) {
            const std::size_t registers = registers_of(k / classes);
            const std::size_t depth = parents[k % classes];
            // Each pass over the moves finds their columns, and loads and stores the sums.
            const std::size_t overhead =
                divided_up(depth, limits_.most_depth) *
                (cost_of_a_move * divided_up(registers, limits_.most_registers) + registers);
            time += moves_.counts[k] * static_cast<double>(registers * depth + overhead) *
                    (1 + cost_of_width * static_cast<double>(registers * registers_of(k % classes)));
        }
        return time;
    }

    /// Takes the first waiting Ka and the number of others like it that gets the most work done in a given
    /// time.
    void add_bundle(std::vector<Owner>& waiting) {
        const Owner& first = waiting.front();
        std::vector<std::size_t> excess(waiting.size());
        for (std::size_t k = 0; k < waiting.size(); ++k) {
            for (std::size_t column_class = 0; column_class < first.parents.size(); ++column_class) {
                excess[k] += std::max(waiting[k].parents[column_class], first.parents[column_class]) -
                             first.parents[column_class];
            }
        }
        std::vector<std::size_t> order(waiting.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::stable_sort(order, {}, [&](std::size_t k) { return excess[k]; });

        std::size_t best_owners = 1;
        double best_rate = 0;
        std::vector<std::size_t> most_parents = first.parents;
        double work = 0;
        for (std::size_t owners = 1, taken = 0; owners <= limits_.lanes; owners *= 2) {
            for (; taken < std::min(owners, order.size()); ++taken) {
                const Owner& next = waiting[order[taken]];
                std::ranges::transform(
                    most_parents, next.parents, most_parents.begin(),
                    [](std::size_t one, std::size_t other) { return std::max(one, other); });
                work += useful_work(next);
            }
            if (const double time = time_of(most_parents, owners); work > best_rate * time) {
                best_rate = work / time;
                best_owners = owners;
            }
        }

        order.resize(std::min(best_owners, order.size()));
        std::ranges::sort(order);
        place(waiting, order, best_owners);
        for (auto k = order.rbegin(); k != order.rend(); ++k) {
            waiting.erase(waiting.begin() + static_cast<std::ptrdiff_t>(*k));
        }
    }

    void place(const std::vector<Owner>& waiting, const std::vector<std::size_t>& chosen,
               std::size_t owners) {
        LaneBundle bundle{.panels = std::vector(owners, -1)};
        bundle.slots.resize(layout_.columns.classes());
        std::vector<std::uint32_t> rows;
        for (std::size_t k = 0; k < chosen.size(); ++k) {
            const Owner& owner = waiting[chosen[k]];
            bundle.panels[k] = owner.panel;
            std::vector<std::size_t> placed(bundle.slots.size());
            for_each_parent(owner.number, [&](const Parent& parent, unsigned column_class) {
                std::vector<LaneBundle::Slot>& slots = bundle.slots[column_class];
                const std::size_t first_slot = placed[column_class] * owners;
                ++placed[column_class];
                slots.resize(std::max(slots.size(), first_slot + owners));
                slots[first_slot + k] = {.offset = window_.offset_of(parent.string, layout_),
                                         .sign = parent.sign,
                                         .orbital = parent.orbital};
                rows.push_back(parent.string);
            });
        }
        if (!rows.empty()) {
            const std::size_t phase = colouring_.place(rows);
            phases_.resize(std::max(phases_.size(), phase + 1));
            phases_[phase].push_back(std::move(bundle));
        }
    }

    const OppositeSpin& spins_;
    const BlockLayout& layout_;
    const Window& window_;
    const ColumnMoves& moves_;
    bool under_exchange_;
    const LaneLimits& limits_;
    PhaseColouring colouring_;
    std::vector<std::vector<LaneBundle>> phases_;
};

}  // namespace

std::vector<std::vector<LaneBundle>> plan_lane_bundles(const OppositeSpin& spins, const BlockLayout& layout,
                                                       const Window& window, const ColumnMoves& moves,
                                                       bool under_exchange, const LaneLimits& limits) {
    return Planner(spins, layout, window, moves, under_exchange, limits).plan();
}

}  // namespace jade
