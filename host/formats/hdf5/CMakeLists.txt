target_sources(jade PRIVATE hamlib.cpp)
if(JADE_HAS_HDF5)
  target_sources(jade PRIVATE hdf5_text.cpp)
  # Only this one file sees HDF5's headers.
  if(NOT JADE_hdf5_INCLUDE_DIR IN_LIST CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES)
    set_source_files_properties(hdf5_text.cpp TARGET_DIRECTORY jade
                                PROPERTIES COMPILE_OPTIONS "-isystem;${JADE_hdf5_INCLUDE_DIR}")
  endif()
  jade_link(TARGETS "${JADE_hdf5_LIBRARY}" FILES "${JADE_hdf5_LIBRARY}")
else()
  target_sources(jade PRIVATE no_hdf5.cpp)
endif()
