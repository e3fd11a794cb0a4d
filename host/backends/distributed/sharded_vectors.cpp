#include "backends/distributed/sharded_vectors.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <functional>
#include <iterator>
#include <utility>

#include "backends/placed_vectors.hpp"
#include "spaces/pauli_tiles/swizzle.hpp"
#include "support/stopwatch.hpp"

namespace jade {
namespace {

class ShardedVectors final : public PlacedVectors {
public:
    ShardedVectors(const ShardSchedule& schedule, ShardDevice& device, Communicator& comm, int threads)
        : schedule_(schedule),
          layout_(schedule.layout),
          device_(device),
          comm_(comm),
          threads_(threads),
          areas_(std::make_shared<Areas>(Areas{device.allocate(layout_.doubles),
                                               device.allocate(layout_.doubles),
                                               device.allocate(schedule.scratch_doubles)})) {
        for (const OwnPart& part : schedule.own) {
            // A copy of `run` might copy the kernel's tables.
            alternations_.emplace_back(part.passes.is_tiled, std::cref(part.passes.run));
        }
    }

    /// Transfers may still use the arrays.
    ~ShardedVectors() override {
        try {
            static_cast<void>(device_.take_sums());
        } catch (...) {
            // The failure is lasting, so the next call to the device or to the other ranks reports it.
            device_.abandon();
        }
    }

    std::vector<double> load(std::span<const Component> components) override {
        std::ranges::for_each(alternations_, &Alternation::discard);
        guarded([&] { static_cast<void>(device_.take_sums()); });
        sums_in_step_.clear();
        device_sums_.clear();
        device_.zero(at({Area::x}), layout_.doubles);
        device_.zero(at({Area::y}), layout_.doubles);
        device_.zero(at({Area::scratch}), schedule_.scratch_doubles);
        if (components.empty()) {
            return {};
        }
        // The state is loaded into y, where a step can take its norm. Under alpha-beta exchange it is first
        // averaged with its transpose.
        fill_y(components[0]);
        guarded([&] { run(schedule_.mirroring, 0); });
        step({.gamma = schedule_.mirroring.empty() ? 1 : 0.5});
        swap();
        return {take_sums()[0].yy};
    }

    void step(const Step& step) override {
        guarded([&] {
            if (step.alpha == 0) {
                finish_passes();
                sums_in_step_.push_back(combine(step, true));
            } else if (schedule_.alternates()) {
                alternate(step, 0);
                sums_in_step_.push_back(schedule_.own.size());
            } else {
                sums_in_step_.push_back(join_and_then_finish(step));
            }
        });
    }

    void swap() override { std::swap((*areas_)[0], (*areas_)[1]); }

    std::vector<StepSums> take_sums() override {
        guarded([&] { finish_passes(); });
        return sums_of_first(sums_in_step_.size());
    }

    /// If the last step may be unfinished on any rank, all keep its sums back.
    std::vector<StepSums> take_finished_sums() override {
        const bool keeps_last = schedule_.any_rank_alternates && !sums_in_step_.empty();
        return sums_of_first(sums_in_step_.size() - (keeps_last ? 1 : 0));
    }

    [[nodiscard]] Range held_rows(std::size_t /*vector*/) const override { return layout_.rows; }

private:
    using Areas = std::array<std::shared_ptr<double>, 3>;  ///< Indexed by Area.

    [[nodiscard]] Placement placement(std::size_t /*vector*/) const override {
        return {.stride = layout_.row_doubles,
                .to_imaginary = layout_.row_doubles == 2 ? 1 : layout_.imaginary_plane};
    }
    void download(Operand operand, std::uint64_t offset, std::span<double> out) override {
        for_each_stored_run(operand, offset, out,
                            [&](auto run, double* stored) { device_.download(run, stored); });
    }
    void upload(Operand operand, std::uint64_t offset, std::span<const double> values) override {
        for_each_stored_run(operand, offset, values,
                            [&](auto run, double* stored) { device_.upload(stored, run); });
    }

    /// Cuts the doubles for a shard, from `offset` on, into runs that it stores whole. Calls `copy` with each
    /// run and its address.
    template <typename Double, typename Copy>
    void for_each_stored_run(Operand operand, std::uint64_t offset, std::span<Double> doubles,
                             Copy copy) const {
        double* const shard = at({operand == Operand::x ? Area::x : Area::y});
        if (layout_.swizzled_bits == 0) {
            copy(doubles, shard + offset);
            return;
        }
        constexpr std::uint64_t run = 1 << swizzle_run_bits;
        const std::uint64_t first = layout_.rows.begin * layout_.row_doubles;
        while (!doubles.empty()) {
            const std::uint64_t in_part = (first + offset) % (std::uint64_t{1} << layout_.swizzled_bits);
            const std::size_t length = std::min(doubles.size(), run - offset % run);
            copy(doubles.first(length), shard + (offset ^ in_part ^ swizzle(in_part)));
            doubles = doubles.subspan(length);
            offset += length;
        }
    }

    [[nodiscard]] double* at(const Spot& spot) const {
        return areas_->at(static_cast<std::size_t>(spot.area)).get() + spot.offset;
    }

    /// Returns how many sums it gives, if it keeps them: one for each plane.
    std::size_t combine(const Step& step, bool keep_sums) {
        const std::size_t planes = layout_.imaginary_plane != 0 ? 2 : 1;
        for (std::size_t plane = 0; plane < planes; ++plane) {
            const std::uint64_t offset = plane * layout_.imaginary_plane;
            device_.combine(step, at({Area::x, offset}), at({Area::y, offset}),
                            layout_.doubles / planes - layout_.ghost_doubles, keep_sums);
        }
        return planes;
    }

    /// A transfer that waits for a failed rank would block the freeing of a GPU's memory for ever.
    void guarded(const std::function<void()>& calls) {
        try {
            calls();
        } catch (...) {
            device_.abandon();
            throw;
        }
    }

    /// Runs all of a part that has one pass.
    void run_whole(const OwnPart& part, const Step& step, bool keep_sums) {
        part.passes.run({.step = step,
                         .x = at({Area::x, part.offset}),
                         .y = at({Area::y, part.offset}),
                         .ends_step = keep_sums});
    }

    /// Runs the first pass of the own parts from number `first` on, then the joining stages, and then the
    /// other passes. Each part gives one sum.
    void alternate(const Step& step, std::size_t first) {
        if (first == schedule_.own.size()) {
            run(schedule_.joining, step.alpha);
            return;
        }
        const OwnPart& part = schedule_.own[first];
        double* const x = at({Area::x, part.offset});
        double* const y = at({Area::y, part.offset});
        if (part.has_several_passes()) {
            alternations_[first].step(step, x, y, [&] { alternate(step, first + 1); });
            return;
        }
        run_whole(part, step, false);
        alternate(step, first + 1);
        device_.combine({.gamma = 1}, x, y, part.doubles, true);
    }

    void finish_passes() { std::ranges::for_each(alternations_, &Alternation::finish); }

    /// The step of a rank that does not alternate. Returns how many sums it gives.
    std::size_t join_and_then_finish(const Step& step) {
        const bool own_terms_finish = schedule_.mirroring.empty();
        // Mirroring adds the transpose, which doubles the terms in beta and gamma.
        const double share = own_terms_finish ? 1 : 0.5;
        Step own{.alpha = step.alpha, .beta = share * step.beta, .gamma = share * step.gamma};
        if (own.gamma == 0) {
            // The joining terms are divided by gamma, so y is zeroed here instead.
            device_.zero(at({Area::y}), layout_.doubles);
            own.gamma = 1;
        }
        run(schedule_.joining, own.alpha / own.gamma);
        for (const OwnPart& part : schedule_.own) {
            run_whole(part, own, own_terms_finish);
        }
        const std::size_t sums = schedule_.own.empty()
                                     ? combine({.beta = own.beta, .gamma = own.gamma}, own_terms_finish)
                                     : schedule_.own.size();
        if (own_terms_finish) {
            return sums;
        }
        run(schedule_.mirroring, 0);
        return combine({.gamma = 1}, true);  // This leaves y as it is, and takes the dot products.
    }

    /// Takes the sums of the oldest steps, which must be finished, and adds them over all ranks.
    std::vector<StepSums> sums_of_first(std::size_t steps) {
        guarded([&] { std::ranges::copy(device_.take_sums(), std::back_inserter(device_sums_)); });
        std::vector<double> own;
        for (; steps > 0; --steps, sums_in_step_.pop_front()) {
            StepSums step;
            for (std::size_t count = sums_in_step_.front(); count > 0; --count, device_sums_.pop_front()) {
                step.yy += device_sums_.front().yy;
                step.yx += device_sums_.front().yx;
            }
            own.insert(own.end(), {step.yy, step.yx});
        }
        const std::vector<double> total = comm_.allreduce_sum(own);
        std::vector<StepSums> sums;
        for (std::size_t k = 0; k < total.size(); k += 2) {
            sums.push_back({.yy = total[k], .yx = total[k + 1]});
        }
        return sums;
    }

    void fill_y(const Component& component) {
        // The state is read a piece at a time, so that the host never holds a second copy of the shard.
        constexpr std::uint64_t rows_per_thread = 1 << 13;
        std::vector<Complex> piece;
        for (std::uint64_t first = layout_.rows.begin; first < layout_.rows.end; first += piece.size()) {
            piece.resize(std::min(rows_per_thread * threads_, layout_.rows.end - first));
            const int shares = shares_for(piece.size(), rows_per_thread, threads_);
            run_shares(shares, [&](int share) {
                const Range own = share_of(piece.size(), share, shares);
                read_amplitudes(component.state, first + own.begin, {&piece[own.begin], own.end - own.begin});
            });
            if (component.part == Component::Part::imaginary) {
                std::ranges::transform(piece, piece.begin(), [](Complex value) { return value.imag(); });
            }
            write(Operand::y, 0, first, piece);
        }
    }

    [[nodiscard]] std::vector<Transfer> transfers(const std::vector<Message>& messages) const {
        std::vector<Transfer> list;
        list.reserve(messages.size());
        for (const auto& [peer, spot, count] : messages) {
            list.push_back({.peer = peer, .data = at(spot), .count = count});
        }
        return list;
    }

    void run(const std::vector<Stage>& stages, double alpha) {
        for (const Stage& stage : stages) {
            double work_seconds = 0;
            const auto work = [&] {
                const Stopwatch stopwatch;
                for (const Operation& operation : stage.operations) {
                    const double scale = operation.is_part_of_h ? alpha : 1;
                    const Step step{.alpha = operation.factor * scale, .gamma = operation.gamma};
                    (*operation.kernel)(step, at(operation.in), at(operation.out), false);
                }
                work_seconds = stopwatch.seconds();
            };
            if (stage.sends.empty() && stage.receives.empty()) {
                work();
                continue;
            }
            const Stopwatch stopwatch;
            device_.exchange(transfers(stage.sends), transfers(stage.receives), areas_, work);
            comm_.traffic.seconds += stopwatch.seconds() - work_seconds;
            for (const Message& sent : stage.sends) {
                if (sent.peer != comm_.rank()) {
                    comm_.traffic.bytes += static_cast<double>(sent.count * sizeof(double));
                }
            }
        }
    }

    const ShardSchedule& schedule_;
    ShardLayout layout_;
    ShardDevice& device_;
    Communicator& comm_;
    int threads_;
    std::shared_ptr<Areas> areas_;
    /// How many of the device's sums belong to each step whose sums have not been taken.
    std::deque<std::size_t> sums_in_step_;
    std::deque<StepSums> device_sums_;       ///< Those of them that the device has given, oldest first.
    std::vector<Alternation> alternations_;  ///< For each own part. Those with one pass leave theirs idle.
};

}  // namespace

std::unique_ptr<Vectors> make_sharded_vectors(const ShardSchedule& schedule, ShardDevice& device,
                                              Communicator& comm, int threads) {
    return std::make_unique<ShardedVectors>(schedule, device, comm, threads);
}

}  // namespace jade
