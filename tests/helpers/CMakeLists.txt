target_sources(jade_tests PRIVATE
  conserving_operators.cpp
  dense_oracle.cpp
  random_operators.cpp
  scratch_folder.cpp
  thread_team.cpp
)
