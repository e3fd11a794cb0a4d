target_sources(jade_tests PRIVATE
  planned_run_test.cpp
)
