# Decides whether jade can run on several ranks. Sets JADE_HAS_MPI, and JADE_MPI_FLAGS for files that include mpi.h.

set(JADE_HAS_MPI OFF)
if(NOT JADE_MPI)
  return()
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI 3.0 QUIET COMPONENTS CXX)
if(MPI_CXX_FOUND)
  set(JADE_HAS_MPI ON)
  list(TRANSFORM MPI_CXX_INCLUDE_DIRS PREPEND -isystem OUTPUT_VARIABLE JADE_MPI_FLAGS)
  list(APPEND JADE_MPI_FLAGS -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX)
elseif(JADE_MPI STREQUAL "AUTO")
  message(STATUS "No MPI was found, so jade is built for one process")
else()
  message(FATAL_ERROR "JADE_MPI is on, but no MPI was found. On Debian or Ubuntu install libopenmpi-dev; on a "
                      "cluster load its module.")
endif()
