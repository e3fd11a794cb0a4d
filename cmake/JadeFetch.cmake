# Fetches and builds a library that the system lacks, at configure time, as a static archive.

option(JADE_FETCH "Fetch the libraries that are not installed" ON)
set(JADE_FETCH_MIRROR "" CACHE STRING "A URL that holds NAME-VERSION.tar.gz for each library, in place of its home")

function(jade_run_step name folder)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY "${folder}" RESULT_VARIABLE failed OUTPUT_QUIET ERROR_VARIABLE log)
  if(failed)
    message(FATAL_ERROR "${log}\nThe fetched ${name} did not build. On Debian or Ubuntu install ${arg_PACKAGE} instead.")
  endif()
endfunction()

# Leaves the headers, or the installed library, in `prefix`. If it cannot be had, `obstacle` says why.
function(jade_fetch name prefix obstacle)
  if(EXISTS "${prefix}.done")
    return()
  endif()
  string(REPLACE "<version>" "${arg_VERSION}" url "${arg_URL}")
  if(JADE_FETCH_MIRROR)
    set(url "${JADE_FETCH_MIRROR}/${name}-${arg_VERSION}.tar.gz")
  endif()
  message(STATUS "${name} is not installed, so version ${arg_VERSION} is fetched from ${url}")
  set(work "${prefix}-work")
  file(REMOVE_RECURSE "${work}" "${prefix}")
  file(DOWNLOAD "${url}" "${work}/archive" STATUS status TLS_VERIFY ON INACTIVITY_TIMEOUT 20)
  list(POP_FRONT status failed)
  if(failed)
    set(${obstacle} "fetching ${url} failed: ${status}" PARENT_SCOPE)
    return()
  endif()
  file(ARCHIVE_EXTRACT INPUT "${work}/archive" DESTINATION "${work}/source")
  file(GLOB source "${work}/source/*")

  cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
  if(NOT arg_LIBRARIES)
    file(RENAME "${source}" "${prefix}")
  elseif(EXISTS "${source}/CMakeLists.txt")
    jade_run_step(${name} "${work}" "${CMAKE_COMMAND}" -S "${source}" -B build -G "${CMAKE_GENERATOR}"
                  "-DCMAKE_MAKE_PROGRAM=${CMAKE_MAKE_PROGRAM}" "-DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}"
                  "-DCMAKE_INSTALL_PREFIX=${prefix}" -DCMAKE_INSTALL_LIBDIR=lib -DCMAKE_BUILD_TYPE=Release
                  -DCMAKE_POSITION_INDEPENDENT_CODE=ON -DBUILD_SHARED_LIBS=OFF -DBUILD_TESTING=OFF
                  -DCMAKE_POLICY_VERSION_MINIMUM=3.5 ${arg_OPTIONS})
    jade_run_step(${name} "${work}" "${CMAKE_COMMAND}" --build build --config Release --target install --parallel ${cores})
  else()
    jade_run_step(${name} "${source}" ./Configure "--prefix=${prefix}" --libdir=lib ${arg_OPTIONS})
    jade_run_step(${name} "${source}" make -j${cores} install_dev)
  endif()
  file(REMOVE_RECURSE "${work}")
  file(TOUCH "${prefix}.done")
endfunction()
