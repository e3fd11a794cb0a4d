target_sources(jade PRIVATE
  call_grammar.cpp
  coefficient.cpp
  dialects.cpp
  ladder_operators.cpp
  layout.cpp
  listing_grammar.cpp
  literal_reader.cpp
  marshal.cpp
  pauli_text.cpp
  sum_grammar.cpp
  table_grammar.cpp
  table_row.cpp
  term_collector.cpp
  tokens.cpp
)
