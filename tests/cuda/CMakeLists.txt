if(NOT JADE_CUDA_EMULATION)
  target_sources(jade_tests PRIVATE real_device_test.cpp)
endif()
if(NOT JADE_HAS_CUDA)
  return()
endif()

# CUDA's headers go on these files alone, so that the others compile alike in every build and ccache can share them.
list(GET CUDAToolkit_INCLUDE_DIRS 0 cuda_headers)
set(cuda_flags "-isystem${cuda_headers}")
if(JADE_CUDA_EMULATION)
  set(sources caller_memory_test.cpp device_choice_test.cpp emulated_device_test.cpp emulation_test.cpp
              host_exchange_test.cpp matrix_panels_test.cpp pauli_step_test.cpp streams_test.cpp)
  list(APPEND cuda_flags "-I${CMAKE_CURRENT_SOURCE_DIR}/emulation")
  jade_batch(jade_tests ptx FLAGS ${cuda_flags}
    FILES ptx/instructions_test.cpp ptx/interpreter_test.cpp ptx/large_vectors_test.cpp
          ptx/molecule_kernels_test.cpp ptx/row_moves_test.cpp)
  add_library(jade_tiny_kernels OBJECT ptx/tiny_kernels.cu)
  set_source_files_properties(ptx/tiny_kernels.cu PROPERTIES LANGUAGE CXX)
  jade_configure_target(jade_tiny_kernels)
  target_link_libraries(jade_tiny_kernels PRIVATE jade_device_code)
  target_sources(jade_tests PRIVATE $<TARGET_OBJECTS:jade_tiny_kernels>)
else()
  set(sources cusparse_loader_test.cpp nccl_loader_test.cpp)
endif()
jade_batch(jade_tests cuda FLAGS ${cuda_flags} FILES ${sources} nccl_api_test.cpp)
