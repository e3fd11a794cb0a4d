target_sources(jade_tests PRIVATE
  checkpoint_test.cpp
)
