// y[Ka + p, Kb + r] += signs * (pq|rs) * x[Ka + q, Kb + s], in the terms of OppositeSpin.
//
// A bundle's parent rows are transposed into tiles, so that a few SIMD registers hold all of a column's
// amplitudes (lane_bundles.hpp). A move of a column is then a small dense product with (pq|rs), which stays
// in registers for a whole list of moves. The moves come panel by panel, so their columns are in the cache
// however long the rows are. The kernel is bound by arithmetic: memory moves 24 bytes an amplitude for each
// alpha electron.

#include "backends/cpu/opposite_spin_kernel.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <utility>

#include "backends/cpu/aligned_array.hpp"
#include "backends/cpu/lane_bundles.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/opposite_spin_kernel.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/simd_tiles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace jade::HWY_NAMESPACE {
namespace {

constexpr Doubles tag;

// The integrals of one pass, most_registers * most_depth, fill three quarters of the processor's registers.
constexpr std::size_t most_registers = 3;
constexpr std::size_t most_depth = simd_registers / 4;

using Move = ColumnMoves::Move;

/// Fills a register with copies of `count` doubles. On x86 that is a plain load.
template <std::size_t count>
HWY_INLINE Vec load_repeated(const double* from) {
    if constexpr (count == lanes) {
        return hn::Load(tag, from);
    } else if constexpr (count == 1) {
        return hn::Set(tag, *from);
    } else if constexpr (count == 2) {
        return hn::LoadDup128(tag, from);
    } else {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
        return Vec{_mm512_maskz_broadcast_f64x4(0xff, _mm256_load_pd(from))};
#else
        double copies[lanes];
        for (std::size_t k = 0; k < lanes; ++k) {
            copies[k] = from[k % count];
        }
        return hn::LoadU(tag, copies);
#endif
    }
}

/// One pass over a section's moves, from some parents of each source column to some registers of each target.
struct Pass {
    void (*apply)(const Pass&, const ColumnMoves::Section&);
    const double* source;
    double* target;
    std::size_t source_stride;  ///< The doubles of a column in its tile.
    std::size_t target_stride;
    const double* integrals;  ///< A register for each pair (r, s), source parent and target register.
};

template <std::size_t owners, std::size_t registers, std::size_t depth>
void apply_moves(const Pass& pass, const ColumnMoves::Section& section) {
    const double* const source = pass.source;
    double* const target = pass.target;
    const std::size_t source_stride = pass.source_stride;
    const std::size_t target_stride = pass.target_stride;
    const Move* const moves = section.moves.data();
    for (const ColumnMoves::List list : section.lists) {
        Vec factors[depth * registers];
#pragma GCC unroll 24
        for (std::size_t k = 0; k < depth * registers; ++k) {
            factors[k] = hn::Load(tag, pass.integrals + (list.pair * depth * registers + k) * lanes);
        }
        const auto run = [&](const Move* move, const Move* end, auto is_negative) HWY_ATTR {
            for (; move != end; ++move) {
                const double* from = keep_in_register(source + move->source * source_stride);
                double* to = keep_in_register(target + move->target * target_stride);
                Vec sums[registers];
#pragma GCC unroll 4
                for (std::size_t v = 0; v < registers; ++v) {
                    sums[v] = hn::Load(tag, to + v * lanes);
                }
#pragma GCC unroll 8
                for (std::size_t q = 0; q < depth; ++q) {
                    const Vec amplitudes = load_repeated<owners>(from + q * owners);
#pragma GCC unroll 4
                    for (std::size_t v = 0; v < registers; ++v) {
                        sums[v] =
                            signed_mul_add<is_negative>(factors[q * registers + v], amplitudes, sums[v]);
                    }
                }
#pragma GCC unroll 4
                for (std::size_t v = 0; v < registers; ++v) {
                    hn::Store(sums[v], tag, to + v * lanes);
                }
            }
        };
        run(moves + list.begin, moves + list.negative, std::false_type());
        run(moves + list.negative, moves + list.end, std::true_type());
    }
}

template <std::size_t... index>
constexpr auto move_loops(std::index_sequence<index...> /*shapes*/) {
    return std::array{apply_moves<1U << (index / (most_registers * most_depth)),
                                  index / most_depth % most_registers + 1, index % most_depth + 1>...};
}

auto move_loop(std::size_t owners, std::size_t registers, std::size_t depth) {
    static constexpr auto loops =
        move_loops(std::make_index_sequence<std::bit_width(lanes) * most_registers * most_depth>());
    return loops[(std::countr_zero(owners) * most_registers + registers - 1) * most_depth + depth - 1];
}

/// Calls visit(part) for each of the fewest equal parts of [0, count) that have at most `most` members.
template <typename Visitor>
void for_each_part(std::size_t count, std::size_t most, Visitor visit) {
    const auto parts = static_cast<int>((count + most - 1) / most);
    for (int part = 0; part < parts; ++part) {
        visit(share_of(count, part, parts));
    }
}

/// The room that a bundle takes in a Workspace, in doubles.
struct Room {
    std::size_t tiles = 0;  ///< Of its amplitudes, and again of its sums.
    std::size_t integrals = 0;
};

Room room_for(const LaneBundle& bundle, const StringTable& columns, const ColumnMoves& moves) {
    Room room;
    for (unsigned target = 0; target < columns.classes(); ++target) {
        const std::size_t stride = whole_registers(bundle.slots[target].size());
        room.tiles += whole_registers(columns.class_size(target)) * stride;
        for (unsigned source = 0; source < columns.classes(); ++source) {
            room.integrals += whole_registers(moves.by_irrep[target ^ source].pairs) * stride *
                              bundle.slots[source].size() / bundle.owners();
        }
    }
    return room;
}

/// One thread's tiles and integrals, reused from bundle to bundle. Between bundles the sums are zero.
class Workspace {
public:
    Workspace(std::size_t orbitals, const StringTable& columns, const ColumnMoves& moves, Room room)
        : orbitals_(orbitals),
          columns_(columns),
          moves_(moves),
          memory_(2 * room.tiles + room.integrals),
          sums_(memory_.data() + room.tiles),
          integrals_(sums_ + room.tiles),
          passes_(std::size_t{columns.classes()} * columns.classes()) {
        std::fill_n(sums_, room.tiles, 0.0);
    }

    void run(const LaneBundle& bundle, bool under_exchange, double alpha, const double* x, double* y) {
        plan_passes(bundle);
        for_each_register(bundle,
                          [&](const LaneRows& rows, std::size_t columns, std::size_t at, std::size_t stride)
                              HWY_ATTR { gather_rows(x, rows, columns, memory_.data() + at, stride); });
        for (int panel = 0; panel <= bundle.panels.front(); ++panel) {
            if (under_exchange) {
                weigh_integrals(bundle, panel);
            }
            for (const ColumnMoves::Section& section : moves_.sections[panel]) {
                for (const Pass& pass :
                     passes_[section.target_class * columns_.classes() + section.source_class]) {
                    pass.apply(pass, section);
                }
            }
        }
        for_each_register(bundle,
                          [&](const LaneRows& rows, std::size_t columns, std::size_t at, std::size_t stride)
                              HWY_ATTR { scatter_rows(sums_ + at, stride, alpha, rows, columns, y); });
    }

private:
    /// Visits each register of a column, with its rows, their length, and its start and stride in the tiles.
    template <typename Visitor>
    void for_each_register(const LaneBundle& bundle, Visitor visit) const {
        for (unsigned column_class = 0; column_class < columns_.classes(); ++column_class) {
            const std::vector<LaneBundle::Slot>& slots = bundle.slots[column_class];
            const auto in_use = std::ranges::find_if(slots, &LaneBundle::Slot::sign);
            for (std::size_t first = 0; first < slots.size(); first += lanes) {
                LaneRows rows;
                for (std::size_t k = 0; k < lanes; ++k) {
                    rows.factors[k] = first + k < slots.size() ? slots[first + k].sign : 0;
                    rows.offsets[k] = rows.factors[k] != 0 ? slots[first + k].offset : in_use->offset;
                }
                visit(rows, columns_.class_size(column_class), tile_start_[column_class] + first,
                      whole_registers(slots.size()));
            }
        }
    }

    /// Lays out the bundle's tiles, and lists the passes between them, each with its integrals.
    void plan_passes(const LaneBundle& bundle) {
        const unsigned classes = columns_.classes();
        const std::size_t owners = bundle.owners();
        const auto stride_of = [&](unsigned column_class) {
            return whole_registers(bundle.slots[column_class].size());
        };
        tile_start_.assign(1, 0);
        for (unsigned column_class = 0; column_class < classes; ++column_class) {
            tile_start_.push_back(tile_start_.back() + whole_registers(columns_.class_size(column_class)) *
                                                           stride_of(column_class));
        }
        integral_doubles_ = 0;
        for (unsigned k = 0; k < classes * classes; ++k) {
            const unsigned target = k / classes;
            const unsigned source = k % classes;
            passes_[k].clear();
            for_each_part(stride_of(target) / lanes, most_registers, [&](Range registers) {
                for_each_part(bundle.slots[source].size() / owners, most_depth, [&](Range parents) {
                    passes_[k].push_back(
                        {.apply =
                             move_loop(owners, registers.end - registers.begin, parents.end - parents.begin),
                         .source = memory_.data() + tile_start_[source] + parents.begin * owners,
                         .target = sums_ + tile_start_[target] + registers.begin * lanes,
                         .source_stride = stride_of(source),
                         .target_stride = stride_of(target),
                         .integrals = integrals_ + integral_doubles_});
                    add_integrals(bundle, target, registers, source, parents);
                });
            });
        }
    }

    /// Appends the integrals of one pass. A lane's (p, q) picks a row of integrals, with an entry for each
    /// (r, s).
    void add_integrals(const LaneBundle& bundle, unsigned target, Range registers, unsigned source,
                       Range parents) {
        const ColumnMoves::OfIrrep& of_irrep = moves_.by_irrep[target ^ source];
        const std::vector<LaneBundle::Slot>& targets = bundle.slots[target];
        const std::size_t stride = (parents.end - parents.begin) * (registers.end - registers.begin) * lanes;
        double* next = integrals_ + integral_doubles_;
        for (std::size_t q = parents.begin; q < parents.end; ++q) {
            for (std::size_t first = registers.begin * lanes; first < registers.end * lanes;
                 first += lanes, next += lanes) {
                LaneRows rows;
                for (std::size_t k = 0; k < lanes && first + k < targets.size(); ++k) {
                    const LaneBundle::Slot& from =
                        bundle.slots[source][q * bundle.owners() + (k & (bundle.owners() - 1))];
                    rows.offsets[k] =
                        (targets[first + k].orbital * orbitals_ + from.orbital) * of_irrep.pairs;
                    rows.factors[k] = 1;
                }
                gather_rows(of_irrep.integrals.data(), rows, of_irrep.pairs, next, stride);
            }
        }
        integral_doubles_ += whole_registers(of_irrep.pairs) * stride;
    }

    /// Under alpha-beta exchange a Ka meets the earlier panels in full, its own with a half, and no later
    /// one.
    void weigh_integrals(const LaneBundle& bundle, int panel) {
        if (std::ranges::none_of(bundle.panels,
                                 [&](int own) { return own == panel || (own >= 0 && own == panel - 1); })) {
            return;
        }
        std::array<double, lanes> weights{};
        for (std::size_t k = 0; k < lanes; ++k) {
            const int own = bundle.panels[k % bundle.owners()];
            weights[k] = own > panel ? 1 : (own == panel ? 0.5 : 0);
        }
        const Vec weight = hn::LoadU(tag, weights.data());
        for (double* next = integrals_; next != integrals_ + integral_doubles_; next += lanes) {
            hn::Store(hn::Mul(weight, hn::Load(tag, next)), tag, next);
        }
    }

    std::size_t orbitals_;
    const StringTable& columns_;
    const ColumnMoves& moves_;
    AlignedArray memory_;  ///< The tiles of amplitudes, then sums_, then integrals_.
    double* sums_;
    double* integrals_;
    std::size_t integral_doubles_ = 0;
    std::vector<std::size_t> tile_start_;    ///< By class of columns.
    std::vector<std::vector<Pass>> passes_;  ///< By target class and source class.
};

class Kernel final : public OppositeSpinKernel {
public:
    Kernel(const OppositeSpin& spins, const BlockLayout& layout, bool under_exchange,
           std::optional<std::span<const Window>> windows, const CpuSettings& settings)
        : orbitals_(spins.orbitals),
          columns_(layout.columns),
          under_exchange_(under_exchange),
          moves_(list_column_moves(spins, layout.columns, settings.panel_size, settings.threads)),
          workspaces_(shares_for(layout.dimension() * spins.orbitals, settings.grain, settings.threads)) {
        const Window every_string = whole_window(spins);
        const LaneLimits limits{lanes, most_registers, most_depth};
        for (const Window& window : windows.value_or(std::span(&every_string, 1))) {
            windows_.push_back(plan_lane_bundles(spins, layout, window, moves_, under_exchange, limits));
            for (const std::vector<LaneBundle>& phase : windows_.back()) {
                for (const LaneBundle& bundle : phase) {
                    const Room room = room_for(bundle, columns_, moves_);
                    room_ = {std::max(room_.tiles, room.tiles), std::max(room_.integrals, room.integrals)};
                }
            }
        }
    }

    void add(std::size_t window, double alpha, const double* x, double* y) override {
        for (const std::vector<LaneBundle>& phase : windows_[window]) {
            std::atomic<std::size_t> next = 0;
            run_shares(shares_for(phase.size(), 1, static_cast<int>(workspaces_.size())), [&](int share) {
                // Made by the thread that uses it, so that its pages are near that thread.
                if (!workspaces_[share]) {
                    workspaces_[share] = std::make_unique<Workspace>(orbitals_, columns_, moves_, room_);
                }
                for (std::size_t k = next++; k < phase.size(); k = next++) {
                    workspaces_[share]->run(phase[k], under_exchange_, alpha, x, y);
                }
            });
        }
    }

private:
    std::size_t orbitals_;
    const StringTable& columns_;
    bool under_exchange_;
    ColumnMoves moves_;
    std::vector<std::vector<std::vector<LaneBundle>>> windows_;  ///< By window and by phase.
    Room room_;
    std::vector<std::unique_ptr<Workspace>> workspaces_;
};

}  // namespace

std::unique_ptr<OppositeSpinKernel> make_kernel(const OppositeSpin& spins, const BlockLayout& layout,
                                                bool under_exchange,
                                                std::optional<std::span<const Window>> windows,
                                                const CpuSettings& settings) {
    return std::make_unique<Kernel>(spins, layout, under_exchange, windows, settings);
}

}  // namespace jade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jade {

HWY_EXPORT(make_kernel);

std::unique_ptr<OppositeSpinKernel> make_opposite_spin_kernel(const OppositeSpin& spins,
                                                              const BlockLayout& layout, bool under_exchange,
                                                              std::optional<std::span<const Window>> windows,
                                                              const CpuSettings& settings) {
    return HWY_DYNAMIC_DISPATCH(make_kernel)(spins, layout, under_exchange, windows, settings);
}

}  // namespace jade
#endif
