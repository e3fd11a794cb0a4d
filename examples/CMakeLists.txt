# A project of its own, which links an installed jade.
cmake_minimum_required(VERSION 3.25)
project(jade_examples LANGUAGES CXX C Fortran)

find_package(jade REQUIRED)

add_executable(density density.cpp)
target_link_libraries(density PRIVATE jade::jade)

add_executable(plan_cpp plan.cpp)
target_link_libraries(plan_cpp PRIVATE jade::jade)

add_executable(plan_c plan.c)
target_link_libraries(plan_c PRIVATE jade::jade)

add_executable(plan_fortran plan.f90)
target_link_libraries(plan_fortran PRIVATE jade::fortran)

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI COMPONENTS CXX)
if(MPI_CXX_FOUND)
  add_executable(ranks ranks.cpp)
  target_link_libraries(ranks PRIVATE jade::jade MPI::MPI_CXX)
endif()
