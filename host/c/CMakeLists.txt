target_sources(jade PRIVATE
  results.cpp
  runs.cpp
  status.cpp
)
