target_sources(jade_tests PRIVATE
  load_hamiltonian_test.cpp
  moments_file_test.cpp
  npy_reader_test.cpp
  numbers_test.cpp
  text_file_test.cpp
)
add_subdirectory(containers)
add_subdirectory(fcidump)
add_subdirectory(hdf5)
add_subdirectory(matrix)
add_subdirectory(pauli)
