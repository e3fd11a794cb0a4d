jade_layer(backends)
jade_batch(jade_backends choice OPTIMISE 1 FILES
  alternation.cpp
  backend.cpp
  backend_choice.cpp
  distributed/buffer_sizes.cpp
  distributed/distributed_backend.cpp
  distributed/vector_parallel.cpp
)
jade_batch(jade_backends reference FILES
  placed_vectors.cpp
  reference/block_product.cpp
  reference/determinant_product.cpp
  reference/reference_backend.cpp
)
jade_batch(jade_backends cpu FILES
  cpu/aligned_array.cpp
  cpu/block_kernel.cpp
  cpu/block_schedule.cpp
  cpu/column_moves.cpp
  cpu/cpu_backend.cpp
  cpu/cpu_shard_device.cpp
  cpu/function_kernel.cpp
  cpu/host_vectors.cpp
  cpu/lane_bundles.cpp
  cpu/pauli_kernel.cpp
  cpu/pauli_schedule.cpp
  cpu/pauli_tiling.cpp
  cpu/row_schedule.cpp
  cpu/sliced_ell.cpp
  cpu/transpose_sum.cpp
)
jade_batch(jade_backends simd ALONE FILES
  cpu/block_sweep.cpp
  cpu/machine_rates.cpp
  cpu/opposite_spin_kernel.cpp
  cpu/pauli_sweep.cpp
  cpu/row_kernel.cpp
  cpu/row_moves_kernel.cpp
  cpu/same_spin_kernel.cpp
  cpu/sliced_ell_kernel.cpp
  cpu/vector_kernels.cpp
)
jade_batch(jade_backends distributed FILES
  distributed/bit_swap.cpp
  distributed/block_shards.cpp
  distributed/halo.cpp
  distributed/matrix_shards.cpp
  distributed/mirroring.cpp
  distributed/pauli_shards.cpp
  distributed/restriction.cpp
  distributed/shard_schedule.cpp
  distributed/sharded_vectors.cpp
  distributed/window_rounds.cpp
  distributed/windows.cpp
)
if(NOT JADE_HAS_CUDA)
  jade_batch(jade_backends no_cuda OPTIMISE 1 FILES no_cuda.cpp)
endif()
