target_sources(jade_tests PRIVATE
  borrowed_test.cpp
  plan_test.cpp
)
