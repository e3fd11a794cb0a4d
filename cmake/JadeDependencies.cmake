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
if(JADE_BUILD_TESTS)
  jade_require(GTest "libgtest-dev and libgmock-dev" CONFIG)
endif()
