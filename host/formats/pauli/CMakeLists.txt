target_sources(jade PRIVATE
  ladder_operators.cpp
  marshal.cpp
  openfermion.cpp
  pauli_text.cpp
)
