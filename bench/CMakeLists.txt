add_executable(jade_step_timer step_timer.cpp)
jade_configure_target(jade_step_timer)
target_link_libraries(jade_step_timer PRIVATE jade)

if(JADE_CUDA_EMULATION)
  add_executable(jade_gpu_counts gpu_counts.cpp)
  jade_configure_target(jade_gpu_counts)
  target_include_directories(jade_gpu_counts PRIVATE "${PROJECT_SOURCE_DIR}/tests/cuda/emulation")
  target_include_directories(jade_gpu_counts SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
  target_link_libraries(jade_gpu_counts PRIVATE jade)
  # bootstrap.sh asks for the timer in every preset, and so gets this too.
  add_dependencies(jade_step_timer jade_gpu_counts)
endif()
