target_sources(jade PRIVATE
  key_choice.cpp
  load_hamiltonian.cpp
  moments_file.cpp
  npy_header.cpp
  npy_reader.cpp
  numbers.cpp
  text_decoding.cpp
  text_file.cpp
)
add_subdirectory(containers)
add_subdirectory(fcidump)
add_subdirectory(hdf5)
add_subdirectory(matrix)
add_subdirectory(pauli)
