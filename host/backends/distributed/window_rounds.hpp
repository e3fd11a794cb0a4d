#pragma once

#include <compare>
#include <cstdint>
#include <vector>

#include "backends/distributed/row_shares.hpp"

namespace jade {

/// A row that one rank lends to another, which adds to it and gives it back.
struct LentRow {
    int peer = 0;  ///< The other rank.
    std::uint32_t row = 0;

    friend auto operator<=>(const LentRow&, const LentRow&) = default;
};

/// One rank's part of a round, in which every rank multiplies one window. All three lists are sorted.
struct WindowRound {
    std::vector<std::uint32_t> strings;  ///< The numbers of the window's strings Ka.
    std::vector<LentRow> borrowed;       ///< Their parent rows that other ranks hold.
    std::vector<LentRow> lent;           ///< This rank's rows that other ranks' windows need.
};

struct WindowRounds {
    std::vector<WindowRound> rounds;
    std::uint64_t most_doubles = 0;  ///< That any rank borrows, or lends, in a round.
};

/// Deals the strings Ka out to ranks and rounds. No rank borrows or lends more than `budget_doubles` in a
/// round, unless the parents of a single Ka take more. The ranks come to the same division without a message.
[[nodiscard]] WindowRounds deal_windows(const Removals& removals, bool under_exchange,
                                        const RowShares& shares, int rank, std::uint64_t budget_doubles);

}  // namespace jade
