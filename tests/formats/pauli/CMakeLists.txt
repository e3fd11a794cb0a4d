target_sources(jade_tests PRIVATE
  pauli_text_test.cpp
)
