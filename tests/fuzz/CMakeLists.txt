option(JADE_FUZZ "Build the libFuzzer targets, which needs Clang" OFF)

target_sources(jade_tests PRIVATE replay_test.cpp targets.cpp)
if(NOT JADE_FUZZ)
  return()
endif()

# The parsers and what they call, without the kernels, which are slow to compile.
get_target_property(sources jade SOURCES)
list(FILTER sources INCLUDE REGEX "/(support|operators|states|formats|importers)/|moment_checks|feasibility")
list(FILTER sources EXCLUDE REGEX "control_groups|hdf5_text|no_hdf5")
add_library(jade_parsers STATIC ${sources} ../../host/formats/hdf5/no_hdf5.cpp small_machine.cpp targets.cpp)
jade_configure_target(jade_parsers)
get_target_property(libraries jade LINK_LIBRARIES)
target_link_libraries(jade_parsers PRIVATE ${libraries})
target_include_directories(jade_parsers PUBLIC .. $<TARGET_PROPERTY:jade,INCLUDE_DIRECTORIES>)
target_compile_definitions(jade_parsers PRIVATE JADE_VERSION="fuzz" $<TARGET_PROPERTY:jade,COMPILE_DEFINITIONS>)
target_compile_options(jade_parsers PRIVATE -fsanitize=fuzzer-no-link)

add_executable(jade_fuzzer fuzzer.cpp)
target_link_libraries(jade_fuzzer PRIVATE jade_parsers)
target_link_options(jade_fuzzer PRIVATE -fsanitize=fuzzer)
