set(kernel_sources
  block_kernels.cu
  opposite_spin_kernel.cu
  pauli_kernel.cu
  row_moves_kernel.cu
  same_spin_kernel.cu
  state_kernels.cu
  vector_kernels.cu
)

set(kernel_flags --expt-relaxed-constexpr)

add_library(jade_kernels OBJECT ${kernel_sources})
add_library(jade_cuda OBJECT)
jade_batch(jade_cuda host OPTIMISE 1 FILES
  block_step.cpp
  caller_memory.cpp
  cuda_shard_device.cpp
  device_matrix.cpp
  device_operator.cpp
  device_trial.cpp
  device_vectors.cpp
  function_step.cpp
  gpu_route.cpp
  host_exchange.cpp
  matrix_step.cpp
  molecule_samples.cpp
  nccl_exchange.cpp
  pauli_step.cpp
  runtime.cpp
  self_check.cpp
  self_check_samples.cpp
)
jade_batch(jade_cuda tables FILES
  block_tables.cpp
  link_groups.cpp
  opposite_spin_tables.cpp
  pauli_pages.cpp
  same_spin_tables.cpp
)
foreach(target jade_kernels jade_cuda)
  jade_configure_target(${target})
  target_include_directories(${target} SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
  jade_add_to_layer(backends ${target})
endforeach()

if(JADE_CUDA_EMULATION)
  # The same files, as C++. tests/cuda/emulation supplies what CUDA and cuSPARSE would.
  set_source_files_properties(${kernel_sources} PROPERTIES LANGUAGE CXX)
  set(emulation "${PROJECT_SOURCE_DIR}/tests/cuda/emulation")
  jade_batch(jade_cuda backend OPTIMISE 1
    FLAGS "-DJADE_CUDA_BACKEND_NAME=emulation::backend_name()" "-I${emulation}" "--include=${emulation}/emulation.hpp"
    FILES cuda_backend.cpp)
  add_subdirectory("${emulation}" emulation)
  return()
endif()

jade_batch(jade_cuda backend OPTIMISE 1
  FLAGS "-DJADE_CUDA_BACKEND_NAME=\"cuda\"" "-DJADE_CUDA_LIBRARY_DIR=\"${CUDAToolkit_LIBRARY_DIR}\""
  FILES cuda_backend.cpp library_loader.cpp nccl_loader.cpp)
set_target_properties(jade_kernels PROPERTIES CUDA_STANDARD 20 CUDA_STANDARD_REQUIRED ON CUDA_EXTENSIONS OFF)
target_compile_options(jade_kernels PRIVATE ${kernel_flags} -Xptxas=-warn-spills)
if(JADE_WARNINGS_AS_ERRORS)
  target_compile_options(jade_kernels PRIVATE --Werror=all-warnings -Xptxas=-Werror)
endif()
# The static runtime opens the driver only when asked, so the program starts without one.
jade_link(TARGETS CUDA::cudart_static ${CMAKE_DL_LIBS} FILES "${CUDA_cudart_static_LIBRARY}" rt)
