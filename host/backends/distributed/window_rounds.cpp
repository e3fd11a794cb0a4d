#include "backends/distributed/window_rounds.hpp"

#include <algorithm>
#include <numeric>
#include <span>
#include <unordered_set>
#include <utility>

namespace jade {
namespace {

/// Gathering and scattering a Ka's rows costs about one part in this many of its product with every Kb.
constexpr std::uint64_t gathering_divisor = 8;

/// With up to this many classes of Ka, they are paired under alpha-beta exchange; see turns_of().
constexpr std::size_t most_paired_classes = 2;

/// The strings Ka in the order of their bits, whatever their class. Neighbours then agree in their high
/// orbitals, and so share most of the parents that fill a low one.
std::vector<std::uint32_t> in_order_of_bits(const Removals& removals, const StringTable& rows) {
    std::vector<std::uint32_t> numbers(removals.class_start.back());
    std::iota(numbers.begin(), numbers.end(), 0);
    std::ranges::sort(numbers, {}, [&](std::uint32_t number) {
        const Parent& parent = removals.parents_of(number).front();
        return rows.strings[parent.string] ^ (std::uint64_t{1} << parent.orbital);
    });
    return numbers;
}

/// The first, the last, the second, the last but one, and so on.
std::vector<std::uint32_t> from_both_ends(const std::vector<std::uint32_t>& numbers) {
    std::vector<std::uint32_t> paired(numbers.size());
    for (std::size_t k = 0; k < numbers.size(); ++k) {
        paired[k] = numbers[k % 2 == 0 ? k / 2 : numbers.size() - 1 - k / 2];
    }
    return paired;
}

/// A string Ka, the rank that multiplies it, and how much work that rank has done by then.
struct Turn {
    std::uint32_t string = 0;
    int rank = 0;
    std::uint64_t start = 0;
};

/// Gives each rank a run of the strings with the same work, and lists all in the order that they start.
std::vector<Turn> turns_of(const Removals& removals, const StringTable& rows, bool under_exchange,
                           int ranks) {
    std::vector<std::uint32_t> numbers = in_order_of_bits(removals, rows);
    // Under alpha-beta exchange a Ka meets only the Kb up to its own number. With few classes its work
    // thus grows steeply with its bits. Pairing the two ends evens that out on any device, at the price of
    // windows that share fewer rows. More classes mix low and high numbers as they are.
    if (under_exchange && removals.class_start.size() - 1 <= most_paired_classes) {
        numbers = from_both_ends(numbers);
    }
    std::vector<Turn> turns;
    turns.reserve(numbers.size());
    std::uint64_t work = 0;
    for (const std::uint32_t number : numbers) {
        turns.push_back({.string = number, .start = work});
        work += 1 + (under_exchange ? number + numbers.size() / gathering_divisor : 0);
    }
    const std::uint64_t work_each = (work + ranks - 1) / ranks;
    for (Turn& turn : turns) {
        turn.rank = static_cast<int>(turn.start / work_each);
        turn.start %= work_each;
    }
    std::ranges::stable_sort(turns, {}, &Turn::start);
    return turns;
}

/// The loans between all ranks in one round.
class Loans {
public:
    Loans(const RowShares& shares, int rank)
        : shares_(shares), rank_(rank), borrowed_doubles_(shares.ranks()), lent_doubles_(shares.ranks()) {}

    /// The most that a rank would borrow or lend if it also had to take part in `turn`.
    [[nodiscard]] std::uint64_t doubles_with(const Turn& turn, std::span<const Parent> parents) const {
        std::uint64_t added = 0;
        std::uint64_t before = borrowed_doubles_[turn.rank];
        for (const Parent& parent : parents) {
            if (const Message row = shares_.find(parent.string, 0); is_missing(turn, parent, row)) {
                added += row.count;
                before = std::max(before, lent_doubles_[row.peer]);
            }
        }
        return before + added;
    }

    void add(const Turn& turn, std::span<const Parent> parents) {
        if (turn.rank == rank_) {
            own_.strings.push_back(turn.string);
        }
        for (const Parent& parent : parents) {
            const Message row = shares_.find(parent.string, 0);
            if (!is_missing(turn, parent, row)) {
                continue;
            }
            at_hand_.insert(key_of(turn, parent));
            borrowed_doubles_[turn.rank] += row.count;
            lent_doubles_[row.peer] += row.count;
            if (turn.rank == rank_) {
                own_.borrowed.push_back({row.peer, parent.string});
            } else if (row.peer == rank_) {
                own_.lent.push_back({turn.rank, parent.string});
            }
        }
    }

    /// Moves this rank's part of the round to `all`, and starts the next.
    void close(WindowRounds& all) {
        std::ranges::sort(own_.strings);
        std::ranges::sort(own_.borrowed);
        std::ranges::sort(own_.lent);
        all.rounds.push_back(std::exchange(own_, {}));
        for (std::vector<std::uint64_t>* doubles : {&borrowed_doubles_, &lent_doubles_}) {
            all.most_doubles = std::max(all.most_doubles, std::ranges::max(*doubles));
            std::ranges::fill(*doubles, 0);
        }
        at_hand_.clear();
    }

private:
    static std::uint64_t key_of(const Turn& turn, const Parent& parent) {
        return static_cast<std::uint64_t>(turn.rank) << 32 | parent.string;
    }

    [[nodiscard]] bool is_missing(const Turn& turn, const Parent& parent, const Message& row) const {
        return row.count > 0 && row.peer != turn.rank && !at_hand_.contains(key_of(turn, parent));
    }

    const RowShares& shares_;
    int rank_;
    std::vector<std::uint64_t> borrowed_doubles_;  ///< By rank.
    std::vector<std::uint64_t> lent_doubles_;      ///< By rank.
    std::unordered_set<std::uint64_t> at_hand_;    ///< Each borrowed row, with its borrower.
    WindowRound own_;
};

}  // namespace

// A round ends on all ranks as soon as one of them is full, so its windows take equally long.
WindowRounds deal_windows(const Removals& removals, bool under_exchange, const RowShares& shares, int rank,
                          std::uint64_t budget_doubles) {
    for (const SymmetryBlock& block : shares.layout.blocks) {
        budget_doubles = std::max(budget_doubles, removals.parents_each * block.columns);
    }
    WindowRounds all;
    Loans loans(shares, rank);
    for (const Turn& turn : turns_of(removals, shares.layout.rows, under_exchange, shares.ranks())) {
        const std::span<const Parent> parents = removals.parents_of(turn.string);
        if (loans.doubles_with(turn, parents) > budget_doubles) {
            loans.close(all);
        }
        loans.add(turn, parents);
    }
    loans.close(all);
    return all;
}

}  // namespace jade
