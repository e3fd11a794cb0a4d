target_sources(jade_tests PRIVATE
  matrix_market_test.cpp
  numpy_matrix_test.cpp
)
