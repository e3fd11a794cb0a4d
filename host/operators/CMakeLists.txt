target_sources(jade PRIVATE
  electrons.cpp
  finish_sparse_matrix.cpp
  hartree_fock.cpp
  hermiticity.cpp
  jordan_wigner.cpp
  lattice.cpp
  mean_field.cpp
  model_operators.cpp
  model_spelling.cpp
  models.cpp
  pauli_sum_builder.cpp
  sparse_matrix_builder.cpp
)
