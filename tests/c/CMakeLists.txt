target_sources(jade_tests PRIVATE
  c_api_test.cpp
)
