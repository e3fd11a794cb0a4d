cmake_minimum_required(VERSION 3.25)
project(jade VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Energy distributions of quantum states from Chebyshev moments")

option(JADE_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(JADE_BUILD_BENCHMARKS "Build the benchmark driver" ${PROJECT_IS_TOP_LEVEL})
option(JADE_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)
option(JADE_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

set(JADE_CUDA AUTO CACHE STRING "Build the CUDA back end: ON, OFF, or AUTO for wherever nvcc is found")
set(JADE_HDF5 AUTO CACHE STRING "Read HDF5 files: ON, OFF, or AUTO for wherever libhdf5 is found")
set(JADE_CUDA_EMULATION OFF CACHE STRING "For tests only, run the CUDA code on the CPU: ON, OFF or AUTO")

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(JadeBuildSettings)
include(JadeDependencies)
include(JadeCuda)

add_subdirectory(host)
if(JADE_HAS_CUDA)
  add_subdirectory(cuda)
endif()
if(JADE_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(JADE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
