option(JADE_FUZZ "Build the libFuzzer targets, which needs Clang" OFF)

target_sources(jade_tests PRIVATE replay_test.cpp targets.cpp)

# The parsers and what they call, without the kernels, which are slow to compile.
set(parsers "(support|operators|states|formats|importers)/|ranks/team|estimators/moment_checks|screening/feasibility")
get_target_property(libraries jade LINK_LIBRARIES)

if(NOT JADE_FUZZ)
  if(JADE_WARNINGS_AS_ERRORS AND NOT JADE_SANITIZE)
    # CI does not build the fuzzer, so it shows this way that the list still links.
    add_library(jade_parsers_link MODULE "$<FILTER:$<TARGET_OBJECTS:jade>,INCLUDE,jade\\.dir/(\\./)?(${parsers})>")
    set_target_properties(jade_parsers_link PROPERTIES LINKER_LANGUAGE CXX)
    target_link_libraries(jade_parsers_link PRIVATE jade_fmt ${libraries})
    target_link_options(jade_parsers_link PRIVATE LINKER:--no-undefined)
  endif()
  return()
endif()

get_target_property(sources jade SOURCES)
list(FILTER sources INCLUDE REGEX "/(${parsers})")
list(FILTER sources EXCLUDE REGEX "control_groups|hdf5_text|no_hdf5")
add_library(jade_parsers STATIC ${sources} ../../host/formats/hdf5/no_hdf5.cpp small_machine.cpp targets.cpp)
jade_configure_target(jade_parsers)
target_link_libraries(jade_parsers PRIVATE ${libraries})
target_include_directories(jade_parsers PUBLIC .. $<TARGET_PROPERTY:jade,INCLUDE_DIRECTORIES>)
target_compile_definitions(jade_parsers PRIVATE JADE_VERSION="fuzz" $<TARGET_PROPERTY:jade,COMPILE_DEFINITIONS>)
target_compile_options(jade_parsers PRIVATE -fsanitize=fuzzer-no-link)

add_executable(jade_fuzzer fuzzer.cpp)
target_link_libraries(jade_fuzzer PRIVATE jade_parsers)
target_link_options(jade_fuzzer PRIVATE -fsanitize=fuzzer)
