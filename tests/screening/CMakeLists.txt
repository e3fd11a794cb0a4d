target_sources(jade_tests PRIVATE
  bracket_test.cpp
  screening_test.cpp
  spectra.cpp
)
