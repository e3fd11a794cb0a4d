target_sources(jade_tests PRIVATE
  listed_state_test.cpp
  state_spelling_test.cpp
)
