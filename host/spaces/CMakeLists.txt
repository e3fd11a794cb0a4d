jade_layer(spaces)
jade_batch(jade_spaces choice OPTIMISE 1 FILES
  choose_space.cpp
  space.cpp
  finders/determinant_sectors.cpp
  finders/whole_space.cpp
)
jade_batch(jade_spaces sectors FILES
  basis.cpp
  charges.cpp
  hops.cpp
  mask_span.cpp
  finders/listed_sector.cpp
  finders/number_sectors.cpp
  finders/parity_sectors.cpp
  molecules/determinant_states.cpp
  molecules/holes.cpp
  molecules/point_group.cpp
  molecules/spin_integrals.cpp
)
jade_batch(jade_spaces tables FILES
  symmetry_blocks/block_basis.cpp
  symmetry_blocks/block_layout.cpp
  symmetry_blocks/determinant_tables.cpp
  symmetry_blocks/number_tables.cpp
  symmetry_blocks/pair_tables.cpp
  symmetry_blocks/string_matrix.cpp
  pauli_tiles/coefficient_tables.cpp
  pauli_tiles/flip_groups.cpp
  pauli_tiles/passes.cpp
  pauli_tiles/subspace.cpp
  pauli_tiles/swizzle.cpp
)
