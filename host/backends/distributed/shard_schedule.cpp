#include "backends/distributed/shard_schedule.hpp"

namespace jade {

Stage& StagePlanner::at(std::size_t stage) {
    stages_.resize(std::max(stages_.size(), phase_start_ + stage + 1));
    return stages_[phase_start_ + stage];
}

void StagePlanner::fetch(std::size_t stage, const Message& source, std::uint64_t scratch_offset) {
    use_scratch(scratch_offset + source.count);
    receive(stage, {.peer = source.peer, .spot = {Area::scratch, scratch_offset}, .count = source.count});
    requests_[source.peer].push_back(
        {.stage = phase_start_ + stage, .spot = source.spot, .count = source.count});
}

void StagePlanner::begin_phase() {
    phase_start_ = static_cast<std::size_t>(comm_.allreduce_max(static_cast<double>(stages_.size())));
    stages_.resize(phase_start_);
}

std::vector<Stage> StagePlanner::finish(std::uint64_t& scratch_doubles) && {
    begin_phase();  // Every rank now has the same number of stages.
    const auto incoming = comm_.alltoall(requests_);
    for (int peer = 0; peer < comm_.size(); ++peer) {
        for (const Request& request : incoming[peer]) {
            stages_[request.stage].sends.push_back(
                {.peer = peer, .spot = request.spot, .count = request.count});
        }
    }
    scratch_doubles = std::max(scratch_doubles, padded_doubles(scratch_doubles_));
    return std::move(stages_);
}

int owner_of(const std::vector<std::uint64_t>& starts, std::uint64_t item) {
    return static_cast<int>(std::ranges::upper_bound(starts, item) - starts.begin()) - 1;
}

std::vector<std::uint64_t> even_starts(std::uint64_t count, int ranks) {
    std::vector<std::uint64_t> starts{0};
    for (int rank = 0; rank < ranks; ++rank) {
        starts.push_back(share_of(count, rank, ranks).end);
    }
    return starts;
}

int agreed_chunk_bits(const ShardDevice& device, Communicator& comm) {
    return static_cast<int>(comm.allreduce_min(device.sizes().chunk_bits));
}

}  // namespace jade
