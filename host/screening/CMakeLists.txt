target_sources(jade PRIVATE
  feasibility.cpp
)
