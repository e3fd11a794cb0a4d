target_sources(jade_tests PRIVATE
  import_test.cpp
  number_table_test.cpp
  optimality_test.cpp
  samples_test.cpp
)
