#include "engine/dense/batch_store.hpp"

#include <algorithm>
#include <vector>

namespace jade {

const SavedVector* BatchStore::saved(const VectorKey& key) const {
    return checkpoint_ != nullptr ? checkpoint_->find(key) : nullptr;
}

std::size_t BatchStore::count_alike(const VectorKey& first, std::size_t end) const {
    const std::size_t most = std::min<std::size_t>(end - first.vector, max_multivector_width * ranks_);
    const auto stage_of = [&](const VectorKey& key) {
        const SavedVector* own = saved(key);
        return own != nullptr ? std::pair(own->series.size(), own->frame)
                              : std::pair<std::size_t, std::optional<EnergyFrame>>();
    };
    std::size_t count = 1;
    while (count < most && !kept_.contains(first + count) && stage_of(first + count) == stage_of(first)) {
        ++count;
    }
    return count;
}

Batch BatchStore::take(const VectorKey& first, const std::shared_ptr<PreparedSector>& sector,
                       const StateSamples& samples, std::span<const Component> first_parts,
                       RecurrenceChoice choice, std::size_t order) {
    if (auto kept = kept_.extract(first)) {
        return std::move(kept.mapped());
    }
    const std::size_t parts = first_parts.size();
    const bool is_lanczos = choice == RecurrenceChoice::lanczos;
    // A step has one set of factors on each rank, and under Lanczos each vector needs its own.
    const std::size_t end = samples.size() * parts;
    const std::size_t alike = count_alike(first, is_lanczos ? std::min(end, first.vector + ranks_) : end);
    Batch batch{.first = first, .sector = sector, .recurrence = {.width = sector->batch_width(alike)}};
    Recurrence& recurrence = batch.recurrence;
    const std::size_t size = std::min<std::size_t>(alike, recurrence.width);

    if (saved(first) != nullptr) {
        recurrence.frame = saved(first)->frame;
        for (std::size_t k = 0; k < size; ++k) {
            recurrence.series.push_back(saved(first + k)->series);
        }
        if (recurrence.steps() < steps_for_order(order, choice)) {
            recurrence.vectors = sector->take_vectors(recurrence.width);
            checkpoint_->restore(first, size, sector->vector_shape(), *recurrence.vectors);
        }
        return batch;
    }

    std::vector<Component> components;
    for (std::size_t k = first.vector; k < first.vector + size; ++k) {
        const std::size_t sample = k / parts;
        const std::size_t part = k % parts;
        components.push_back(sample == 0 ? first_parts[part] : sector->components_of(samples[sample])[part]);
    }
    recurrence.vectors = sector->take_vectors(recurrence.width);
    recurrence.frame = is_lanczos ? std::optional(sector->frame()) : std::nullopt;
    recurrence.start(components);
    return batch;
}

void BatchStore::stash(const Batch& batch) {
    if (checkpoint_ != nullptr && batch.recurrence.vectors) {
        checkpoint_->stash(batch.first, batch.recurrence, batch.sector->vector_shape());
    }
}

bool BatchStore::has_room(const Problem& problem) const {
    constexpr std::size_t max_kept = 4096;
    const Space space = problem.space.summary();
    // Asking for twice the need means that kept batches never take the last of a machine's memory.
    const double bytes = 2 * (problem.backend().vector_bytes(space) + problem.backend().table_bytes(space));
    return kept_.size() < max_kept && !problem.backend().room_obstacle(bytes, "keeping a batch", 1);
}

void BatchStore::keep(Batch batch) {
    batch.was_kept = true;
    const VectorKey first = batch.first;
    kept_.emplace(first, std::move(batch));
}

void BatchStore::clear() {
    for (auto& [first, batch] : kept_) {
        batch.release();
    }
    kept_.clear();
}

}  // namespace jade
