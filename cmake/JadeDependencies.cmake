# Finds each library, or stops with the name of the Debian package that holds it.

macro(jade_require name debian_package)
  find_package(${name} QUIET ${ARGN})
  if(NOT ${name}_FOUND)
    message(FATAL_ERROR "jade needs ${name}. On Debian or Ubuntu install ${debian_package}, or run "
                        "./bootstrap.sh. If it is installed elsewhere, add its prefix to CMAKE_PREFIX_PATH.")
  endif()
endmacro()

jade_require(OpenMP g++ COMPONENTS CXX)
jade_require(fmt libfmt-dev)
jade_require(hwy libhwy-dev)
jade_require(Eigen3 libeigen3-dev NO_MODULE)
jade_require(nlohmann_json nlohmann-json3-dev)
jade_require(FastFloat libfast-float-dev)
jade_require(Boost libboost-dev CONFIG)
jade_require(CLI11 libcli11-dev)
jade_require(OpenSSL libssl-dev COMPONENTS Crypto)
jade_require(ZLIB zlib1g-dev)

# Makes the target jade_<name> if the header and the library are there. The packages' own CMake files will not
# do: Debian's for libzip needs its tools installed, and FindHDF5 needs a C compiler.
function(jade_find_c_library name header)
  find_path(JADE_${name}_INCLUDE_DIR ${header} PATH_SUFFIXES hdf5/serial)
  find_library(JADE_${name}_LIBRARY NAMES ${ARGN} NAMES_PER_DIR)
  if(JADE_${name}_INCLUDE_DIR AND JADE_${name}_LIBRARY)
    add_library(jade_${name} UNKNOWN IMPORTED GLOBAL)
    set_target_properties(jade_${name} PROPERTIES IMPORTED_LOCATION "${JADE_${name}_LIBRARY}"
                          INTERFACE_INCLUDE_DIRECTORIES "${JADE_${name}_INCLUDE_DIR}")
  endif()
endfunction()

find_path(JADE_xxhash_INCLUDE_DIR xxhash.h)
if(NOT JADE_xxhash_INCLUDE_DIR)
  message(FATAL_ERROR "jade needs xxHash. On Debian or Ubuntu install libxxhash-dev, or run ./bootstrap.sh.")
endif()

jade_find_c_library(zip zip.h zip)
if(NOT TARGET jade_zip)
  message(FATAL_ERROR "jade needs libzip. On Debian or Ubuntu install libzip-dev, or run ./bootstrap.sh. If it "
                      "is installed elsewhere, add its prefix to CMAKE_PREFIX_PATH.")
endif()

set(JADE_HAS_HDF5 OFF)
if(JADE_HDF5)
  jade_find_c_library(hdf5 hdf5.h hdf5_serial hdf5)
  if(TARGET jade_hdf5)
    # This fails for a version before 1.10.7, and for a parallel build, which needs MPI.
    try_compile(JADE_HAS_HDF5 SOURCE_FROM_CONTENT hdf5_check.cpp
                "#include <hdf5.h>\nint main() { return H5Pset_file_locking(H5P_DEFAULT, false, true); }"
                LINK_LIBRARIES jade_hdf5 NO_CACHE)
  endif()
  set(advice "On Debian or Ubuntu install libhdf5-dev; if it is elsewhere, add its prefix to CMAKE_PREFIX_PATH.")
  if(NOT JADE_HAS_HDF5 AND JADE_HDF5 STREQUAL "AUTO")
    message(STATUS "No serial libhdf5 of version 1.10.7 or later: jade will not read HDF5 files. ${advice}")
  elseif(NOT JADE_HAS_HDF5)
    message(FATAL_ERROR "JADE_HDF5=${JADE_HDF5} needs a serial libhdf5 of version 1.10.7 or later. ${advice}")
  endif()
endif()

if(JADE_BUILD_TESTS)
  jade_require(GTest "libgtest-dev and libgmock-dev" CONFIG)
endif()
