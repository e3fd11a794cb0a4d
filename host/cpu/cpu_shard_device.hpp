#pragma once

#include <memory>

#include "cpu/cpu_settings.hpp"
#include "shards/shard_device.hpp"

namespace jade {

[[nodiscard]] std::unique_ptr<ShardDevice> make_cpu_shard_device(const CpuSettings& settings,
                                                                 std::shared_ptr<Team> team);

}  // namespace jade
