#pragma once

#include <memory>

#include "backends/cuda_backend.hpp"
#include "backends/distributed/shard_device.hpp"

namespace jade::gpu {

/// A chunk of 2^22 doubles is 32 MiB, which hides the start of a transfer on any link.
inline constexpr int gpu_chunk_bits = 22;

/// Collective. Throws an Error unless a tiny transfer between ranks and the RowMoves kernel give the right
/// answer.
[[nodiscard]] std::unique_ptr<ShardDevice> make_cuda_shard_device(const CudaSettings& settings,
                                                                  std::shared_ptr<Communicator> comm);

}  // namespace jade::gpu
