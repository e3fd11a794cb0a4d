target_sources(jade_tests PRIVATE
  content_hash_test.cpp
  memory_test.cpp
  output_file_test.cpp
)
