target_sources(jade PRIVATE
  load_hamiltonian.cpp
  matrix_market.cpp
  moments_file.cpp
  npy_header.cpp
  npy_reader.cpp
  numbers.cpp
  text_decoding.cpp
  text_file.cpp
)
add_subdirectory(fcidump)
add_subdirectory(pauli)
