#include "cuda/link_groups.hpp"

#include <algorithm>
#include <bitset>
#include <span>

#include "support/divided_up.hpp"
#include "support/memory.hpp"

namespace jade::gpu {
namespace {

/// A pair's integrals are stored as V, -V and V.
constexpr std::uint32_t matrices_per_pair = 3;
/// A link group looks for room in only this many of the latest rounds, which keeps the packing linear.
constexpr std::size_t open_rounds = 64;

struct BetaLink {
    std::uint32_t source_class;
    std::uint32_t integrals;
    std::uint32_t through;
    std::uint32_t target;  ///< Counted within the tile.
    std::uint32_t source;
    bool is_negative;

    auto operator<=>(const BetaLink&) const = default;
};

/// The links of one group, by rising Kb.
using Links = std::span<const BetaLink>;

struct Round {
    std::bitset<most_tile_columns> targets;
    std::vector<Links> groups;
};

/// Packs by first fit, earliest Kb first, so that under alpha-beta exchange a Ka needs only the first rounds.
std::vector<Round> pack_rounds(std::vector<Links> groups) {
    std::ranges::stable_sort(groups, {}, [](Links links) { return links.front().through; });
    std::vector<Round> rounds;
    for (const Links links : groups) {
        std::bitset<most_tile_columns> targets;
        for (const BetaLink& link : links) {
            targets.set(link.target);
        }
        const auto open = static_cast<std::ptrdiff_t>(std::min(open_rounds, rounds.size()));
        const auto found = std::find_if(rounds.end() - open, rounds.end(), [&](const Round& round) {
            return round.groups.size() < groups_per_round && (round.targets & targets).none();
        });
        Round& round = found == rounds.end() ? rounds.emplace_back() : *found;
        round.targets |= targets;
        round.groups.push_back(links);
    }
    return rounds;
}

/// Two neighbouring links of a fragment use different banks of shared memory if one target is even and the
/// other odd.
std::vector<BetaLink> alternate_parities(Links links) {
    std::vector<BetaLink> ordered(links.begin(), links.end());
    for (auto link = ordered.begin(); ordered.end() - link > 2; link += 2) {
        const auto partner = std::find_if(link + 1, ordered.end(), [&](const BetaLink& other) {
            return (other.target ^ link->target) % 2 != 0;
        });
        if (partner != ordered.end()) {
            std::rotate(link + 1, partner, partner + 1);
        }
    }
    return ordered;
}

class LinkGrouper {
public:
    LinkGrouper(const OppositeSpin& spins, const StringTable& columns, bool for_tensor_cores)
        : spins_(spins),
          columns_(columns),
          for_tensor_cores_(for_tensor_cores),
          n_(static_cast<std::uint32_t>(spins.orbitals)),
          matrix_of_pair_(std::size_t{n_} * n_),
          parents_of_column_(columns.size()) {
        const std::vector<Parent>& parents = spins.columns.parents;
        require_memory(static_cast<double>(parents.size() * spins.columns.parents_each * sizeof(LinkQuad)) /
                           LinkQuad::links,
                       "the table of excitations");
        for (std::size_t k = 0; k < parents.size(); ++k) {
            parents_of_column_[parents[k].string].push_back(k);
        }
    }

    LinkGroups finish() && {
        add_integrals();
        std::uint32_t first_tile = 0;
        for (unsigned column_class = 0; column_class < columns_.classes(); ++column_class) {
            const std::uint32_t size = columns_.class_size(column_class);
            const std::uint32_t tiles = std::max(1U, divided_up(size, most_tile_columns));
            const std::uint32_t width = divided_up(size, tiles);
            result_.tiles.push_back({.columns = size, .tile_columns = width, .first_tile = first_tile});
            result_.most_tiles = std::max(result_.most_tiles, tiles);
            for (std::uint32_t left = 0; left < size; left += width, ++first_tile) {
                add_tile(links_into(columns_.class_start[column_class] + left, std::min(width, size - left)));
            }
        }
        return std::move(result_);
    }

private:
    [[nodiscard]] std::uint32_t matrix_size() const { return n_ * n_ + 1; }

    /// At most one of (r, s) and (s, r) applies to a column, so symmetric integrals give them one matrix.
    void add_integrals() {
        std::vector<double>& integrals = result_.integrals;
        const int n = spins_.orbitals;
        for (int r = 0; r < n; ++r) {
            for (int s = 0; s < n; ++s) {
                if (spins_.is_symmetric && s < r) {
                    matrix_of_pair_[r * n + s] = matrix_of_pair_[s * n + r];
                    continue;
                }
                matrix_of_pair_[r * n + s] = static_cast<std::uint32_t>(integrals.size());
                for (std::uint32_t matrix = 0; matrix < matrices_per_pair; ++matrix) {
                    for (int pq = 0; pq < n * n; ++pq) {
                        integrals.push_back((matrix == 1 ? -1 : 1) * spins_.integral(pq / n, pq % n, r, s));
                    }
                    integrals.push_back(0);
                }
            }
        }
    }

    [[nodiscard]] std::vector<BetaLink> links_into(std::uint32_t first_column, std::uint32_t count) const {
        const Removals& removals = spins_.columns;
        std::vector<BetaLink> links;
        for (std::uint32_t column = 0; column < count; ++column) {
            for (const std::size_t k : parents_of_column_[first_column + column]) {
                const Parent& target = removals.parents[k];
                const std::size_t through = k / removals.parents_each;
                for (const Parent& source : removals.parents_of(through)) {
                    const unsigned source_class = columns_.class_of[source.string];
                    const bool is_negative = target.sign != source.sign;
                    // Tensor cores take the sign from the integrals, so each sign has link groups of its own.
                    links.push_back({.source_class = source_class,
                                     .integrals = matrix_of_pair_[target.orbital * n_ + source.orbital] +
                                                  (is_negative && for_tensor_cores_ ? matrix_size() : 0),
                                     .through = static_cast<std::uint32_t>(through),
                                     .target = column,
                                     .source = source.string - columns_.class_start[source_class],
                                     .is_negative = is_negative && !for_tensor_cores_});
                }
            }
        }
        std::sort(links.begin(), links.end());
        return links;
    }

    void add_tile(const std::vector<BetaLink>& links) {
        std::vector<std::vector<Links>> by_class(columns_.classes());
        for (std::size_t first = 0, end = 0; first < links.size(); first = end) {
            while (end < std::min(first + links_per_group, links.size()) &&
                   links[end].source_class == links[first].source_class &&
                   links[end].integrals == links[first].integrals) {
                ++end;
            }
            by_class[links[first].source_class].emplace_back(&links[first], end - first);
        }
        for (std::vector<Links>& groups : by_class) {
            const std::vector<Round> rounds = pack_rounds(std::move(groups));
            for (const Round& round : rounds) {
                for (unsigned warp = 0; warp < groups_per_round; ++warp) {
                    add_group(round, warp, &round == &rounds.back());
                }
            }
            result_.list_start.push_back(static_cast<std::uint32_t>(result_.quads.size()));
        }
    }

    void add_group(const Round& round, unsigned warp, bool is_last) {
        const Links links = warp < round.groups.size() ? round.groups[warp] : Links();
        const std::uint32_t most_through = links.empty() ? past_every_string : links.back().through;
        const GroupHeader header{.integrals = links.empty() ? 0 : links.front().integrals,
                                 .least_through = links.empty() ? no_link : links.front().through,
                                 .most_through = is_last ? no_link : most_through,
                                 .least_through_of_round = round.groups.front().front().through};
        const std::size_t first_quad = result_.quads.size();
        result_.quads.resize(first_quad + quads_per_group, {.header = header});
        const std::vector<BetaLink> ordered =
            for_tensor_cores_ ? alternate_parities(links) : std::vector(links.begin(), links.end());
        const std::uint32_t column_bytes =
            (for_tensor_cores_ ? tensor_heights : scalar_heights).target * sizeof(double);
        for (unsigned k = 0; k < links_per_group; ++k) {
            const BetaLink spare{.through = no_link,
                                 .target = most_tile_columns + warp * fragment_links + k % fragment_links,
                                 .source = links.empty() ? 0 : links.back().source};
            const BetaLink& link = k < ordered.size() ? ordered[k] : spare;
            LinkQuad& quad = result_.quads[first_quad + k % quads_per_group];
            quad.sources[k / quads_per_group] = link.source;
            quad.targets[k / quads_per_group] = link.target * column_bytes + (link.is_negative ? 1 : 0);
            quad.throughs[k / quads_per_group] = link.through;
        }
    }

    const OppositeSpin& spins_;
    const StringTable& columns_;
    bool for_tensor_cores_;
    std::uint32_t n_;
    std::vector<std::uint32_t> matrix_of_pair_;
    /// Where each column occurs among the parents of the strings Kb.
    std::vector<std::vector<std::size_t>> parents_of_column_;
    LinkGroups result_;
};

}  // namespace

LinkGroups group_links(const OppositeSpin& spins, const StringTable& columns, bool for_tensor_cores) {
    return LinkGrouper(spins, columns, for_tensor_cores).finish();
}

}  // namespace jade::gpu
