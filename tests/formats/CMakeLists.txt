target_sources(jade_tests PRIVATE
  load_hamiltonian_test.cpp
  matrix_market_test.cpp
  moments_file_test.cpp
  npy_reader_test.cpp
  numbers_test.cpp
  text_file_test.cpp
)
add_subdirectory(fcidump)
add_subdirectory(pauli)
