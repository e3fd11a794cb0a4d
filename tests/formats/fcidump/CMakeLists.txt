target_sources(jade_tests PRIVATE
  fcidump_files_test.cpp
  fcidump_test.cpp
)
