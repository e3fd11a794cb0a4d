#include "spaces/symmetry_blocks/pair_tables.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "support/combinations.hpp"
#include "support/threads.hpp"

namespace jade {
namespace {

using Pair = std::array<int, 2>;

/// The pairs p < r of orbitals, by their irrep.
std::vector<std::vector<Pair>> pairs_by_irrep(const std::vector<std::uint8_t>& irreps) {
    std::vector<std::vector<Pair>> pairs(std::bit_ceil(std::ranges::max(irreps) + 1U));
    for (int r = 0; r < std::ssize(irreps); ++r) {
        for (int p = 0; p < r; ++p) {
            pairs[irreps[p] ^ irreps[r]].push_back({p, r});
        }
    }
    return pairs;
}

/// Holes serve where they are fewer than the electrons, or where there is no pair of electrons.
bool takes_holes(int orbitals, int electrons) {
    const int holes = orbitals - electrons;
    return holes >= 2 && (holes < electrons || electrons < 2);
}

/// The operator in normal order for electrons, or for holes. A hole is created by a(p), which transposes the
/// integrals. Putting the operators back in order leaves the field and the energy of a full shell.
class NormalOrdered {
public:
    NormalOrdered(const SameSpin& op, bool of_holes)
        : op_(op),
          of_holes_(of_holes),
          n_(op.orbitals()),
          particles_(of_holes ? n_ - op.electrons : op.electrons),
          constant_(op.constant) {
        for (int p = 0; p < n_; ++p) {
            for (int q = 0; q < n_; ++q) {
                one_body_.push_back(of_holes ? -(op.h(q, p) + full_shell_field(q, p)) : op.h(p, q));
            }
            constant_ += of_holes ? op.h(p, p) + full_shell_field(p, p) / 2 : 0;
        }
    }

    /// V[pr, qs]. A string has N - 1 pairs with a given particle, and N (N - 1) / 2 pairs in all.
    [[nodiscard]] double element(Pair target, Pair source) const {
        const auto [p, r] = target;
        const auto [q, s] = source;
        const auto h = [&](int to, int from, bool other_stays) {
            return other_stays ? one_body_[to * n_ + from] : 0;
        };
        const double one_body = h(p, q, r == s) + h(r, s, p == q) - h(p, s, r == q) - h(r, q, p == s);
        return (of_holes_ ? op_.antisymmetrised(q, p, s, r) : op_.antisymmetrised(p, q, r, s)) +
               one_body / (particles_ - 1) + (target == source ? constant_ / binomial(particles_, 2) : 0);
    }

private:
    [[nodiscard]] double full_shell_field(int p, int q) const {
        double sum = 0;
        for (int k = 0; k < n_; ++k) {
            sum += op_.antisymmetrised(p, q, k, k);
        }
        return sum;
    }

    const SameSpin& op_;
    bool of_holes_;
    int n_;
    int particles_;
    double constant_;
    std::vector<double> one_body_;
};

/// Appends the family of the string `rest`, which is K, unless none of `pairs` fits it.
void add_family(std::uint64_t rest, bool of_holes, unsigned irrep, const std::vector<Pair>& pairs,
                const StringTable& table, unsigned string_class, PairTables::OfClass& result) {
    std::vector<PairTables::Parent>& parents = result.parents;
    PairTables::Family family{.begin = parents.size(), .irrep = irrep};
    for (const int sign : {1, -1}) {
        family.negative = parents.size();
        for (std::size_t k = 0; k < pairs.size(); ++k) {
            const auto [p, r] = pairs[k];
            const std::uint64_t both = orbital_bit(p) | orbital_bit(r);
            if ((rest & both) == (of_holes ? both : 0) &&
                creation_sign(rest, p) * creation_sign(rest, r) == sign) {
                parents.push_back({.place = table.place(string_class, rest ^ both),
                                   .pair = static_cast<std::uint16_t>(k),
                                   .sign = static_cast<std::int16_t>(sign)});
            }
        }
    }
    family.end = parents.size();
    if (family.end > family.begin) {
        result.families.push_back(family);
    }
}

}  // namespace

std::optional<PairCounts> count_pairs(const std::vector<std::uint8_t>& irreps, int electrons) {
    const auto n = static_cast<int>(irreps.size());
    const int particles = takes_holes(n, electrons) ? n - electrons : electrons;
    if (particles < 2) {
        return std::nullopt;
    }
    const double share_open = binomial(n - particles + 2, 2) / binomial(n, 2);
    PairCounts counts;
    for (const std::vector<Pair>& pairs : pairs_by_irrep(irreps)) {
        const double family = share_open * static_cast<double>(pairs.size());
        counts.parents += binomial(n, particles - 2) * family;
        counts.multiply_adds += binomial(n, particles - 2) * family * family;
    }
    return counts;
}

PairTables pair_tables(const SameSpin& op, const StringTable& table, int threads) {
    const unsigned classes = table.classes();
    const bool of_holes = takes_holes(op.orbitals(), op.electrons);
    const NormalOrdered ordered(op, of_holes);
    const std::vector<std::vector<Pair>> pairs = pairs_by_irrep(op.irreps);
    PairTables tables;
    for (const std::vector<Pair>& of_irrep : pairs) {
        PairTables::Block& block = tables.blocks.emplace_back(PairTables::Block{.pairs = of_irrep.size()});
        for (const Pair target : of_irrep) {
            for (const Pair source : of_irrep) {
                block.values.push_back(ordered.element(target, source));
            }
        }
    }

    // Each thread lists the families of a run of K, and the runs are joined in order.
    constexpr std::uint64_t strings_worth_a_thread = 256;
    const std::vector<std::uint64_t> rests = combinations(op.orbitals(), op.electrons + (of_holes ? 2 : -2));
    const int shares = shares_for(rests.size(), strings_worth_a_thread, threads);
    std::vector parts(shares, std::vector<PairTables::OfClass>(classes));
    run_shares(shares, [&](int share) {
        const Range own = share_of(rests.size(), share, shares);
        for (std::uint64_t k = own.begin; k < own.end; ++k) {
            unsigned rest_class = 0;
            for_each_bit(rests[k], [&](int p) { rest_class ^= op.irreps[p]; });
            for (unsigned irrep = 0; irrep < pairs.size(); ++irrep) {
                add_family(rests[k], of_holes, irrep, pairs[irrep], table, rest_class ^ irrep,
                           parts[share][rest_class ^ irrep]);
            }
        }
    });
    tables.by_class.resize(classes);
    for (const std::vector<PairTables::OfClass>& part : parts) {
        for (unsigned string_class = 0; string_class < classes; ++string_class) {
            auto& [families, parents] = tables.by_class[string_class];
            const std::size_t before = parents.size();
            for (const auto& [begin, negative, end, irrep] : part[string_class].families) {
                families.push_back({before + begin, before + negative, before + end, irrep});
            }
            parents.insert(parents.end(), part[string_class].parents.begin(),
                           part[string_class].parents.end());
        }
    }
    return tables;
}

}  // namespace jade
