target_sources(jade_tests PRIVATE
  sharded_test.cpp
)
