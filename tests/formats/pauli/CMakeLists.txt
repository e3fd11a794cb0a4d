target_sources(jade_tests PRIVATE
  openfermion_test.cpp
)
