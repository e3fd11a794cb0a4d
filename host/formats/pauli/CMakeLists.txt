target_sources(jade PRIVATE
  openfermion.cpp
  pauli_text.cpp
)
