#include "engine/dense/dense_source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "engine/checkpoint/fingerprints.hpp"
#include "engine/checkpoint/space_fingerprint.hpp"
#include "engine/dense/batch_runner.hpp"
#include "engine/dense/interval_finder.hpp"
#include "engine/dense/job_counts.hpp"
#include "engine/dense/lanczos_results.hpp"
#include "engine/dense/moment_average.hpp"
#include "engine/dense/recurrence_choice.hpp"
#include "jade/error.hpp"
#include "support/memory.hpp"
#include "support/stopwatch.hpp"

namespace jade {
namespace {

/// For each sample of a state, its moments summed over the sectors. They are not normalised.
using SampleMoments = std::vector<std::vector<double>>;

/// `moments` may go on to a higher order than `sum`.
void add_moments(const std::vector<double>& moments, std::vector<double>& sum) {
    std::transform(sum.begin(), sum.end(), moments.begin(), sum.begin(), std::plus());
}

void check_order(std::size_t order, RecurrenceChoice recurrence) {
    if (recurrence == RecurrenceChoice::lanczos && order > max_lanczos_order) {
        throw UsageError(fmt::format(
            "order {} is above the Lanczos recurrence's limit of {}. Use the Chebyshev recurrence", order,
            max_lanczos_order));
    }
}

/// All that belongs to one state. The next state gets a new one.
struct StateRun {
    StateRun(const PlanSetup& setup, std::size_t planned_order, const std::filesystem::path& file)
        : checkpoint(file.empty() ? nullptr : std::make_unique<Checkpoint>(file, setup.hooks.comm)),
          batches(setup.comm().size(), checkpoint.get()),
          order(planned_order),
          interval(setup.options.interval) {}

    void add_note(const std::string& note) {
        if (!note.empty() && std::ranges::count(notes, note) == 0) {
            notes.push_back(note);
        }
    }

    std::unique_ptr<Checkpoint> checkpoint;
    BatchStore batches;
    std::size_t order;  ///< The last that was planned or asked for.
    RecurrenceChoice recurrence = RecurrenceChoice::chebyshev;
    std::optional<Interval> interval;
    int widenings = 0;
    RunRecord record;
    std::vector<std::string> notes;
};

class DenseSource final : public MomentSource {
public:
    explicit DenseSource(const PlanSetup& setup) : setup_(setup), finder_(setup) {}

    void set_state(StateRequest state, std::size_t order, const std::filesystem::path& checkpoint) override {
        const Stopwatch stopwatch;
        // The last state's vectors are free for the next, and its claim on a checkpoint's file ends.
        if (const std::unique_ptr<StateRun> last = std::move(run_)) {
            last->batches.clear();
        }
        auto run = std::make_unique<StateRun>(setup_, order, checkpoint);
        // A resumed job must get the space that it had, so that is chosen for the same target.
        const SavedJob* saved = run->checkpoint ? run->checkpoint->saved_job() : nullptr;
        const SpaceTarget target = saved != nullptr
                                       ? SpaceTarget{saved->planned_order, saved->planned_half_width}
                                       : target_for(setup_, order);
        choose(StateSamples(setup_, std::move(state)), target, *run);
        if (saved != nullptr) {
            resume(*run);
        } else {
            run->recurrence = choose_recurrence(setup_, *problem_);
        }
        check_order(order, run->recurrence);
        run->record.setup_seconds = stopwatch.seconds();
        run_ = std::move(run);
    }

    [[nodiscard]] RunOutline outline() const override {
        const Space space = problem_->space.summary();
        const Backend& backend = problem_->backend();
        const auto memory_obstacle = sectors_->is_in_use() ? std::nullopt : backend.run_obstacle(space);
        return {.space = backend.with_tables(space),
                .space_reason = problem_->space.reason,
                .counts = counts(),
                .recurrence = run_->recurrence,
                .state_bytes = backend.vector_bytes(space),
                .storage = fmt::format("{} {} amplitudes, {} for two vectors", format_count(space.dimension),
                                       backend.uses_complex_vectors(space) ? "complex" : "real",
                                       format_bytes(backend.vector_bytes(space))),
                .backend = backend.name(),
                .hardware = backend.description(),
                .backend_reason = problem_->chosen.reason,
                .chunk_bits = backend.chunk_bits(),
                .route = memory_obstacle ? "" : backend.route(setup_.comm()),
                .backend_obstacle = problem_->chosen.obstacle,
                .memory_obstacle = memory_obstacle};
    }

    [[nodiscard]] Interval find_interval() override {
        if (guesses_interval()) {
            return moments(run_->order, Keep::vectors).interval;
        }
        get_ready();
        return *run_->interval;
    }

    [[nodiscard]] Moments moments(std::size_t order, Keep keep) override {
        const bool is_lanczos = run_->recurrence == RecurrenceChoice::lanczos;
        check_order(order, run_->recurrence);
        run_->order = order;
        // Lanczos keeps the coefficients of both parts of a state in every sector, until the interval is
        // known.
        const std::size_t lists_of_sample = 1 + (is_lanczos ? 2 * problem_->space.sectors.size() : 0);
        const auto lists =
            static_cast<double>(lists_of_sample * problem_->samples.size() + max_multivector_width);
        require_memory(lists * static_cast<double>(order * sizeof(double)),
                       fmt::format("keeping moments to order {}", order), "Lower the order");
        get_ready();

        const Stopwatch stopwatch;
        RunRecord& record = run_->record;
        const double earlier_seconds = record.recurrence_seconds;
        const SampleMoments sums = is_lanczos ? run_lanczos(keep) : run_chebyshev(keep);
        record.setup_seconds += stopwatch.seconds() - (record.recurrence_seconds - earlier_seconds);
        note_what_is_unproven(*run_->interval);
        return average(sums, *run_->interval);
    }

private:
    /// Whether the interval follows from the run, and does not come before it.
    [[nodiscard]] bool guesses_interval() const {
        return run_->recurrence == RecurrenceChoice::lanczos && !setup_.options.interval;
    }

    [[nodiscard]] bool is_for_bounds() const { return setup_.hooks.workload.has_value(); }

    /// The order that the recurrence runs to.
    [[nodiscard]] std::size_t order_to_reach() const {
        return guesses_interval() && !is_for_bounds() ? revealing_order(run_->order) : run_->order;
    }

    [[nodiscard]] JobCounts counts() const {
        JobCounts found = count_job(setup_, *problem_, run_->recurrence, order_to_reach(),
                                    !guesses_interval() && !run_->interval);
        found.order = run_->order;
        return found;
    }

    /// Checks that the job fits. Unless the interval is guessed, settles it and the space that is exact
    /// enough.
    void get_ready() {
        const Stopwatch stopwatch;
        if (!sectors_->is_in_use()) {
            refuse_if(problem_->obstacle());
        }
        if (setup_.hooks.announce) {
            setup_.hooks.announce(counts());
        }
        while (!guesses_interval()) {
            if (!run_->interval) {
                adopt(finder_.find(problem_->space, *sectors_));
            }
            if (!leaks_too_much()) {
                break;
            }
            if (run_->checkpoint && run_->checkpoint->find({}) != nullptr) {
                refuse_checkpoint(
                    run_->checkpoint->name(),
                    fmt::format("rests on a symmetry that is too inexact for order {}", run_->order));
            }
            move_to_exact_enough_space();
        }
        run_->record.setup_seconds += stopwatch.seconds();
    }

    [[nodiscard]] SampleMoments zero_sums() const {
        return {problem_->samples.size(), std::vector<double>(run_->order + 1)};
    }

    [[nodiscard]] SampleMoments run_chebyshev(Keep keep) {
        while (true) {
            SampleMoments sums = zero_sums();
            const auto collect = [&](std::size_t sample, const Batch& batch, std::size_t vector) {
                add_moments(batch.recurrence.series[vector], sums[sample]);
            };
            const std::optional<Breach> breach = runner(run_->interval, keep).run(collect);
            if (!breach) {
                return sums;
            }
            widen(*breach);
        }
    }

    [[nodiscard]] SampleMoments run_lanczos(Keep keep) {
        std::vector<LanczosResult> results = lanczos_results(keep);
        while (guesses_interval()) {
            adopt(finder_.around(guess_levels(results, guess_margin(run_->order, is_for_bounds()))));
            // The state's levels may span far less than the space's, on whose width the symmetry would do.
            if (leaks_too_much()) {
                FoundInterval searched = finder_.find(problem_->space, *sectors_);
                searched.interval = hull_of(run_->interval, searched.interval);
                adopt(searched);
            }
            if (!leaks_too_much()) {
                break;
            }
            move_to_exact_enough_space();
            results = lanczos_results(keep);
        }
        const Stopwatch stopwatch;
        RunRecord& record = run_->record;
        SampleMoments sums = zero_sums();
        for (const auto& [sample, series, frame] : results) {
            const auto [values, breach] = moments_from_series(series, frame, *run_->interval, run_->order);
            // A guess holds every level of the matrix, so only a given interval can be breached.
            if (setup_.comm().allreduce_or(breach && !guesses_interval())) {
                refuse_given_interval(*run_->interval, breach.value_or(Breach{run_->order}));
            }
            add_moments(values, sums[sample]);
            // The interval may hold only a small part of the spectrum, but products round by the size of H.
            record.energy_scale = std::max(record.energy_scale, frame.unit);
        }
        record.recurrence_seconds += stopwatch.seconds();
        return sums;
    }

    /// Steps beyond that order are left out, so that the moments do not depend on what was run before.
    [[nodiscard]] std::vector<LanczosResult> lanczos_results(Keep keep) {
        const std::size_t length = 2 * steps_for_order(order_to_reach(), RecurrenceChoice::lanczos) + 1;
        std::vector<LanczosResult> results;
        const auto collect = [&](std::size_t sample, const Batch& batch, std::size_t vector) {
            const double* series = batch.recurrence.series[vector].data();
            results.push_back({sample, {series, series + length}, *batch.recurrence.frame});
        };
        if (const auto breach = runner(setup_.options.interval, keep).run(collect)) {
            refuse_given_interval(*setup_.options.interval, *breach);
        }
        return results;
    }

    /// Replaces the problem. If the sectors and the number of samples stay, so do the back end and the
    /// tables.
    void choose(const StateSamples& samples, const SpaceTarget& target, StateRun& run) {
        if (!memory_bytes_) {
            memory_bytes_ = memory_of_all_ranks(setup_.comm());
        }
        SpaceWithin spaces = spaces_for(setup_, samples, target);
        SavedJob job{.planned_order = target.order, .planned_half_width = target.half_width};
        if (run.checkpoint) {
            job.hamiltonian = fingerprint(setup_.hamiltonian.data());
            job.state = fingerprint(samples[0], samples.size(), samples.request().checksum);
            if (const std::optional<SpaceChoice> saved = saved_space(*run.checkpoint, job, spaces)) {
                spaces = [space = *saved](double /*bytes*/) { return space; };
            }
        }
        const SpaceChoice space =
            spaces(problem_ ? problem_->chosen.gpu_bytes.value_or(*memory_bytes_) : *memory_bytes_);
        if (problem_ && !problem_->chosen.obstacle && problem_->space.has_same_sectors(space) &&
            problem_->samples.size() == samples.size()) {
            problem_ = std::make_unique<const Problem>(Problem{samples, target, space, problem_->chosen});
        } else {
            // The old vectors go first, since the choice of back end looks at free memory.
            if (sectors_) {
                sectors_->release();
            }
            problem_ = std::make_unique<const Problem>(
                problem_for(setup_, samples, target, spaces, *memory_bytes_, run.order));
            sectors_.emplace(setup_, *problem_);
        }
        if (run.checkpoint) {
            run.checkpoint->set_job(std::move(job), problem_->space);
        }
    }

    /// The space that a checkpoint of this job is in. It may have been chosen for another memory, such as a
    /// GPU's.
    [[nodiscard]] std::optional<SpaceChoice> saved_space(const Checkpoint& checkpoint, const SavedJob& job,
                                                         const SpaceWithin& spaces) const {
        const SavedJob* saved = checkpoint.saved_job();
        if (saved == nullptr || saved->hamiltonian != job.hamiltonian || saved->state != job.state ||
            saved->planned_order != job.planned_order ||
            saved->planned_half_width != job.planned_half_width) {
            return std::nullopt;
        }
        const auto is_saved = [&](const SpaceChoice& space) {
            return saved->space == space_fingerprint(space) ||
                   saved->space == space_fingerprint_version1(space);
        };
        const SpaceChoice usual = spaces(*memory_bytes_);
        return is_saved(usual) ? usual : find_space(spaces, is_saved);
    }

    void resume(StateRun& run) const {
        Checkpoint& checkpoint = *run.checkpoint;
        checkpoint.require_usable(setup_.options);
        const SavedJob& job = *checkpoint.saved_job();
        run.recurrence = job.recurrence;
        if (job.interval) {
            run.interval = job.interval;
        }
        const SavedVector* first = checkpoint.find({});
        const std::size_t steps = first != nullptr ? first->series.size() / 2 : 0;
        const bool is_lanczos = job.recurrence == RecurrenceChoice::lanczos;
        const bool has_several = problem_->samples.size() * problem_->space.sectors.size() > 1;
        run.add_note(fmt::format("resumed from {}, where {} had reached order {}{}", checkpoint.name(),
                                 has_several ? "the first vector" : "the run",
                                 is_lanczos && steps > 0 ? 2 * steps - 1 : 2 * steps,
                                 is_lanczos ? " by the Lanczos recurrence" : ""));
    }

    void adopt(const FoundInterval& found) {
        run_->interval = found.interval;
        run_->record.interval_products += found.products;
        run_->add_note(found.note);
    }

    /// The sectors were chosen for an estimate of the width and for the planned order. The true width can be
    /// far less, and the order can rise.
    [[nodiscard]] bool leaks_too_much() const {
        // A space that was just chosen for this width must pass, whatever the rounding.
        constexpr double slack = 1.01;
        const SpaceChoice& space = problem_->space;
        return space.leak >
               slack * allowed_leak(space.sectors.size(), run_->order, run_->interval->half_width());
    }

    void forget_vectors() {
        run_->batches.clear();
        if (run_->checkpoint) {
            run_->checkpoint->forget_vectors();
        }
    }

    void move_to_exact_enough_space() {
        const SpaceTarget target{run_->order, run_->interval->half_width()};
        forget_vectors();
        choose(StateSamples(problem_->samples), target, *run_);
        // The old interval need not hold the new space's levels, even if what follows is cancelled.
        run_->interval = setup_.options.interval;
        run_->add_note(
            "a symmetry is too inexact for this order and so narrow a spectrum, so the run moved to the " +
            problem_->space.summary().name);
        refuse_if(problem_->obstacle());
    }

    [[nodiscard]] BatchRunner runner(const std::optional<Interval>& interval, Keep keep) {
        return {.setup = setup_,
                .problem = *problem_,
                .sectors = *sectors_,
                .store = run_->batches,
                .checkpoint = run_->checkpoint.get(),
                .record = run_->record,
                .choice = run_->recurrence,
                .interval = interval,
                .order = order_to_reach(),
                .keep = keep};
    }

    /// Drops all that was computed on the old interval, and adopts a wider one.
    void widen(const Breach& breach) {
        run_->batches.clear();
        adopt(finder_.widen(*run_->interval, breach, sectors_->enclosure(), run_->widenings));
        ++run_->widenings;
        forget_vectors();
    }

    void note_what_is_unproven(const Interval& interval) {
        if (setup_.options.interval && run_->order < usual_search_products &&
            !contains(interval, sectors_->enclosure())) {
            run_->add_note(fmt::format(
                "order {} is too low to show a level outside the given interval, which is taken on trust",
                run_->order));
        }
        // jade cannot take the constant out of an operator that it only borrows.
        constexpr double harmless_constant = 1e4;  // In half-widths.
        const double constant = std::abs(interval.centre()) / interval.half_width();
        if (std::holds_alternative<BorrowedOperator>(setup_.hamiltonian.data().op) &&
            constant > harmless_constant) {
            run_->add_note(
                fmt::format("H holds a constant {:.1g} times its half-width, so the moments lose that factor "
                            "in accuracy. "
                            "Subtract it, or have jade copy the matrix",
                            constant));
        }
    }

    [[nodiscard]] Moments average(const SampleMoments& sums, const Interval& interval) const {
        MomentAverage over_samples(run_->order);
        for (const std::vector<double>& sample : sums) {
            if (!(sample[0] > 0)) {
                throw InputError(fmt::format("the state {} is zero. Give one with a non-zero amplitude",
                                             problem_->samples.request().spelling));
            }
            over_samples.add(sample);
        }
        const Space space = problem_->space.summary();
        RunRecord record = run_->record;
        record.space = space.name;
        record.dimension = static_cast<std::uint64_t>(space.dimension);
        record.backend = problem_->backend().name();
        record.route = problem_->backend().route(setup_.comm());
        record.threads = problem_->backend().threads();
        record.vectors = sums.size();
        record.symmetry_error = leak_error(problem_->space, run_->order, interval.half_width());
        record.sectors = problem_->space.sectors.size();
        record.dropped_norm = problem_->space.leak;
        record.energy_scale = std::max(record.energy_scale, sectors_->energy_scale(interval));
        record.recurrence = recurrence_name(run_->recurrence);
        record.interval_is_guess = guesses_interval();
        if (problem_->samples.request().is_trace()) {
            record.trace_dimension = static_cast<std::uint64_t>(problem_->samples.random_entries());
        }
        return {.interval = interval,
                .values = over_samples.mean(),
                .errors = over_samples.standard_errors(),
                .run = record,
                .notes = run_->notes};
    }

    const PlanSetup& setup_;
    std::optional<double> memory_bytes_;  ///< Free on all ranks, before this source took any.
    IntervalFinder finder_;
    std::unique_ptr<const Problem> problem_;
    std::optional<SectorCache> sectors_;  ///< Of the problem's space.
    std::unique_ptr<StateRun> run_;
};

}  // namespace

std::shared_ptr<MomentSource> make_dense_source(const PlanSetup& setup) {
    return std::make_shared<DenseSource>(setup);
}

}  // namespace jade
