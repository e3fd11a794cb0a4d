target_sources(jade_tests PRIVATE
  baselines_test.cpp
  broadening_test.cpp
  characteristic_test.cpp
  chebyshev_sum_test.cpp
  density_test.cpp
  error_propagation_test.cpp
)
