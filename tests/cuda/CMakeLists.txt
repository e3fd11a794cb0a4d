if(NOT JADE_CUDA_EMULATION)
  target_sources(jade_tests PRIVATE real_device_test.cpp)
endif()
if(NOT JADE_HAS_CUDA)
  return()
endif()

if(JADE_CUDA_EMULATION)
  set(sources caller_memory_test.cpp emulated_device_test.cpp emulation_test.cpp)
else()
  set(sources cusparse_loader_test.cpp)
endif()
target_sources(jade_tests PRIVATE ${sources})
# Set on these files alone, so that the other tests compile alike in every build and ccache can share them.
list(GET CUDAToolkit_INCLUDE_DIRS 0 cuda_headers)
set_source_files_properties(${sources} TARGET_DIRECTORY jade_tests
                            PROPERTIES COMPILE_OPTIONS "-I${PROJECT_SOURCE_DIR};-isystem${cuda_headers}")
