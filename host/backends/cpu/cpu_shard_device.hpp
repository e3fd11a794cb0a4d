#pragma once

#include <memory>

#include "backends/cpu/cpu_settings.hpp"
#include "backends/distributed/shard_device.hpp"

namespace jade {

/// A chunk is about as large as the threads' caches together, so it is still there when it is used.
[[nodiscard]] int cpu_chunk_bits(const CpuSettings& settings);

[[nodiscard]] std::unique_ptr<ShardDevice> make_cpu_shard_device(const CpuSettings& settings,
                                                                 std::shared_ptr<Communicator> comm);

}  // namespace jade
