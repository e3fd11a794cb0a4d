// Shards a BlockOperator. Each rank holds a run of row strings. Terms between its own rows make a smaller
// BlockOperator, for the back end's ordinary kernel. Terms that read other ranks' rows are a halo (halo.hpp),
// except for the opposite-spin part (windows.cpp).

#include <algorithm>
#include <array>
#include <utility>

#include "backends/complex_step.hpp"
#include "backends/distributed/buffer_sizes.hpp"
#include "backends/distributed/halo.hpp"
#include "backends/distributed/windows.hpp"
#include "spaces/symmetry_blocks/string_matrix.hpp"

namespace jade {
namespace {

/// The layout with only the row strings in `own`.
std::shared_ptr<const BlockLayout> own_layout(const BlockLayout& whole, Range own) {
    StringTable rows;
    std::vector<unsigned> partners;
    for (const SymmetryBlock& block : whole.blocks) {
        const auto edge = [&](std::uint64_t row) {
            return whole.rows.strings.data() + std::clamp(row, own.begin, own.end);
        };
        rows.add_class({edge(block.first_row), edge(block.first_row + block.rows)});
        partners.push_back(block.column_class);
    }
    return std::make_shared<const BlockLayout>(std::move(rows), whole.columns, partners);
}

template <typename Value>
std::vector<Value> slice(const std::vector<Value>& values, Range range) {
    return {values.data() + range.begin, values.data() + range.end};
}

/// The terms whose source and target rows are both in `own`, renumbered for own_layout().
BlockProduct own_product(const BlockOperator& op, const BlockProduct& whole, const StringMatrix& on_rows,
                         Range own) {
    const auto is_own = [&](std::uint64_t row) { return row >= own.begin && row < own.end; };
    BlockProduct product{.columns = whole.columns, .column_spin = whole.column_spin};
    for (auto row = static_cast<std::uint32_t>(own.begin); row < own.end; ++row) {
        const std::uint64_t first_row = op.layout->block_of_row(row).first_row;
        for (std::uint64_t k = on_rows.row_start[row]; k < on_rows.row_start[row + 1]; ++k) {
            if (const std::uint64_t source = first_row + on_rows.sources[k]; is_own(source)) {
                product.rows.add(static_cast<std::uint32_t>(source - std::max(first_row, own.begin)),
                                 on_rows.values[k]);
            }
        }
        product.rows.end_row();
    }
    // Under alpha-beta exchange, adding the transpose supplies the other half of the diagonal.
    const double diagonal_share = op.exchange != 0 ? 0.5 : 1;
    for (const DiagonalTerm& term : whole.diagonal) {
        DiagonalTerm part{.row = slice(term.row, own), .column = term.column};
        for (double& factor : part.row) {
            factor *= diagonal_share;
        }
        product.diagonal.push_back(std::move(part));
    }
    for (const CrossTerm& term : whole.cross) {
        CrossTerm part{.row_source = slice(term.row_source, own),
                       .row_factor = slice(term.row_factor, own),
                       .column_source = term.column_source,
                       .column_factor = term.column_factor};
        for (std::size_t k = 0; k < part.row_source.size(); ++k) {
            if (is_own(part.row_source[k])) {
                part.row_source[k] -= static_cast<std::uint32_t>(own.begin);
            } else {
                part.row_source[k] = 0;
                part.row_factor[k] = 0;
            }
        }
        product.cross.push_back(std::move(part));
    }
    return product;
}

std::shared_ptr<const ColumnMaps> column_maps(const BlockProduct& product) {
    ColumnMaps maps;
    for (const CrossTerm& term : product.cross) {
        maps.sources.insert(maps.sources.end(), term.column_source.begin(), term.column_source.end());
        maps.factors.insert(maps.factors.end(), term.column_factor.begin(), term.column_factor.end());
    }
    return std::make_shared<const ColumnMaps>(std::move(maps));
}

void add_halo_terms(const BlockProduct& whole, const StringMatrix& on_rows, const PlaneProduct& product,
                    const RowShares& shares, int rank, std::vector<HaloTerm>& halo) {
    const Range own = shares.rows_of(rank);
    for (auto row = static_cast<std::uint32_t>(own.begin); row < own.end; ++row) {
        const SymmetryBlock& block = shares.layout.block_of_row(row);
        const Message target = shares.find(row, product.to);
        const auto add = [&](std::uint32_t source_row, double factor, std::uint64_t map) {
            const Message source = shares.find(source_row, product.from);
            if (source.peer != rank && source.count > 0 && target.count > 0) {
                halo.push_back(
                    {.peer = source.peer,
                     .source_length = static_cast<std::uint32_t>(source.count),
                     .target = target.spot.offset,
                     .length = target.count,
                     .term = {.source = source.spot.offset, .factor = product.factor * factor, .map = map}});
            }
        };
        for (std::uint64_t k = on_rows.row_start[row]; k < on_rows.row_start[row + 1]; ++k) {
            add(block.first_row + on_rows.sources[k], on_rows.values[k], RowMoves::no_map);
        }
        for (std::size_t k = 0; k < whole.cross.size(); ++k) {
            if (const CrossTerm& term = whole.cross[k]; term.row_factor[row] != 0) {
                const std::uint64_t map = k * shares.layout.columns.size() + block.first_column;
                add(term.row_source[row], term.row_factor[row], map);
            }
        }
    }
}

}  // namespace

ShardSchedule shard_schedule(const BlockOperator& op, ShardDevice& device, Communicator& comm) {
    RowShares shares(*op.layout, comm.size());
    const Range amplitudes = shares.amplitudes_of(comm.rank());
    const int planes = op.is_real() ? 1 : 2;
    const int chunk_bits = agreed_chunk_bits(device, comm);
    const double shard_doubles = planes * static_cast<double>(op.layout->dimension()) / comm.size();
    const auto part_of = [&](int part) -> const BlockProduct& { return part == 0 ? op.real : *op.imaginary; };
    std::array<WindowRounds, 2> windows;
    for (int part = 0; part < planes; ++part) {
        if (const std::optional<OppositeSpin>& spins = part_of(part).opposite) {
            const auto budget =
                static_cast<std::uint64_t>(ghost_box_doubles(shard_doubles, chunk_bits) / planes);
            windows.at(part) = deal_windows(spins->rows, op.exchange != 0, shares, comm.rank(), budget);
            shares.ghost_doubles = std::max(shares.ghost_doubles, ghost_doubles_for(windows.at(part)));
        }
    }
    const std::uint64_t plane_stride = shares.plane_stride_of(comm.rank());
    ShardSchedule schedule{.layout = {.rows = amplitudes,
                                      .imaginary_plane = op.is_real() ? 0 : plane_stride,
                                      .doubles = planes * plane_stride,
                                      .ghost_doubles = shares.ghost_doubles}};
    // The products with the real part of H, and those with its imaginary part.
    std::array<std::vector<PlaneProduct>, 2> products;
    for_each_real_product(op, {.alpha = 1}, [&](int part, const Step& step, int from, int to) {
        products.at(part).push_back({.factor = step.alpha, .from = from, .to = to});
    });

    const auto halo_doubles = static_cast<std::uint64_t>(block_halo_doubles(shard_doubles, chunk_bits));
    const auto layout = own_layout(*op.layout, shares.rows_of(comm.rank()));
    StagePlanner planner(comm);
    for (int part = 0; part < planes; ++part) {
        const BlockProduct& whole = part_of(part);
        const StringMatrix expanded =
            whole.row_spin ? string_matrix(*whole.row_spin, op.layout->rows, shares.rows_of(comm.rank()),
                                           device.sizes().host_threads)
                           : StringMatrix();
        const StringMatrix& on_rows = whole.row_spin ? expanded : whole.rows;
        std::vector<HaloTerm> halo;
        for (const PlaneProduct& product : products.at(part)) {
            add_halo_terms(whole, on_rows, product, shares, comm.rank(), halo);
        }
        plan_halo(std::move(halo), column_maps(whole), halo_doubles, device, planner);
        if (amplitudes.end > amplitudes.begin) {
            const auto own = std::make_shared<BlockOperator>(
                BlockOperator{layout, own_product(op, whole, on_rows, shares.rows_of(comm.rank()))});
            const ShardKernelPtr kernel = device.blocks(own);
            own->real.columns = {};  // The device has made its own copy.
            for (const auto& [factor, from, to] : products.at(part)) {
                // Only the real part maps a plane to itself, so only it can finish y.
                if (part == 0) {
                    schedule.own.push_back({.passes = as_one_pass(kernel), .offset = to * plane_stride});
                } else {
                    planner.run(0, {.kernel = kernel,
                                    .in = {Area::x, from * plane_stride},
                                    .out = {Area::y, to * plane_stride},
                                    .factor = factor});
                }
            }
        }
        if (whole.opposite) {
            plan_windows(op, *whole.opposite, windows.at(part), products.at(part), shares, device, planner);
        }
    }
    schedule.joining = std::move(planner).finish(schedule.scratch_doubles);

    if (op.exchange != 0) {
        StagePlanner mirror(comm);
        for (int plane = 0; plane < planes; ++plane) {
            plan_mirroring(shares, op.exchange, plane, device, mirror);
        }
        schedule.mirroring = std::move(mirror).finish(schedule.scratch_doubles);
    }
    return schedule;
}

}  // namespace jade
