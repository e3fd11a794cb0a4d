target_sources(jade PRIVATE
  band.cpp
  bracket.cpp
  feasibility.cpp
  jacobi_matrix.cpp
  levels.cpp
  padded_measure.cpp
  screening.cpp
  step_polynomial.cpp
)
