target_sources(jade PRIVATE failure.cpp team.cpp)
if(JADE_HAS_MPI)
  target_sources(jade PRIVATE mpi_team.cpp)
  # MPI's flags go on this file alone, so that the others compile alike with and without it.
  set_source_files_properties(mpi_team.cpp TARGET_DIRECTORY jade PROPERTIES COMPILE_OPTIONS "${JADE_MPI_FLAGS}")
  jade_link(TARGETS ${MPI_CXX_LIBRARIES} FILES ${MPI_CXX_LIBRARIES})
else()
  target_sources(jade PRIVATE no_mpi.cpp)
endif()
