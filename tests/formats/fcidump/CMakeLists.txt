target_sources(jade_tests PRIVATE
  fcidump_test.cpp
)
