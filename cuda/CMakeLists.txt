set(host_sources
  block_step.cpp
  caller_memory.cpp
  cuda_backend.cpp
  cuda_shard_device.cpp
  device_operator.cpp
  device_vectors.cpp
  function_step.cpp
  host_exchange.cpp
  matrix_step.cpp
  nccl_exchange.cpp
  opposite_spin_tables.cpp
  pauli_step.cpp
  runtime.cpp
  self_check.cpp
  self_check_samples.cpp
)
set(kernel_sources
  block_kernels.cu
  opposite_spin_kernel.cu
  pauli_kernel.cu
  row_moves_kernel.cu
  state_kernels.cu
  vector_kernels.cu
)

add_library(jade_kernels OBJECT ${kernel_sources})
add_library(jade_cuda OBJECT ${host_sources})
foreach(target jade_kernels jade_cuda)
  jade_configure_target(${target})
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/host/include")
  target_include_directories(${target} SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
  target_sources(jade PRIVATE $<TARGET_OBJECTS:${target}>)
endforeach()

if(JADE_CUDA_EMULATION)
  # The same files, as C++. tests/cuda/emulation supplies what CUDA and cuSPARSE would.
  set_source_files_properties(${kernel_sources} PROPERTIES LANGUAGE CXX)
  target_compile_definitions(jade_cuda PRIVATE "JADE_CUDA_BACKEND_NAME=\"cuda (emulated)\"")
  add_subdirectory("${PROJECT_SOURCE_DIR}/tests/cuda/emulation" emulation)
  return()
endif()

target_sources(jade_cuda PRIVATE library_loader.cpp)
target_compile_definitions(jade_cuda PRIVATE JADE_CUDA_BACKEND_NAME="cuda"
                                             JADE_CUDA_LIBRARY_DIR="${CUDAToolkit_LIBRARY_DIR}")
set_target_properties(jade_kernels PROPERTIES CUDA_STANDARD 20 CUDA_STANDARD_REQUIRED ON CUDA_EXTENSIONS OFF)
target_compile_options(jade_kernels PRIVATE --expt-relaxed-constexpr -Xptxas=-warn-spills)
if(JADE_WARNINGS_AS_ERRORS)
  target_compile_options(jade_kernels PRIVATE --Werror=all-warnings -Xptxas=-Werror)
endif()
# The static runtime opens the driver only when asked, so the program starts without one.
jade_link(TARGETS CUDA::cudart_static ${CMAKE_DL_LIBS} FILES "${CUDA_cudart_static_LIBRARY}" rt)
