target_sources(jade PRIVATE
  backend.cpp
  backend_choice.cpp
  function_probe.cpp
  interval_search.cpp
  placed_vectors.cpp
  planned_run.cpp
  planned_run_batches.cpp
  recurrence.cpp
  sector_runner.cpp
  step_timing.cpp
)
if(NOT JADE_HAS_CUDA)
  target_sources(jade PRIVATE no_cuda.cpp)
endif()
