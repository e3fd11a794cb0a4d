target_sources(jade PRIVATE
  block_shards.cpp
  dealt_vectors.cpp
  halo.cpp
  matrix_shards.cpp
  mirroring.cpp
  pauli_shards.cpp
  program.cpp
  sharded_vectors.cpp
  team_backend.cpp
  windows.cpp
)
