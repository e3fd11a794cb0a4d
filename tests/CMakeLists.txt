add_executable(jade_tests)
jade_configure_target(jade_tests)
target_include_directories(jade_tests PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(jade_tests PRIVATE jade jade_googletest jade_highway jade_eigen3 jade_json jade_boost)
target_compile_definitions(jade_tests PRIVATE JADE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# Tests are quicker to run than to optimise.
target_compile_options(jade_tests PRIVATE -O0)

# Tests run side by side, so idle threads must sleep, not spin.
set(test_environment OMP_WAIT_POLICY=passive)

foreach(folder helpers support operators states formats tiling spaces backends cuda engine shards checkpoint estimators importers screening report api c fuzz cli)
  add_subdirectory(${folder})
endforeach()

include(GoogleTest)
gtest_discover_tests(jade_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                     PROPERTIES ENVIRONMENT ${test_environment})

# Built here for the warnings and the linters. tests/install runs them all against an installed jade.
foreach(example density plan ranks)
  if(JADE_HAS_MPI OR NOT example STREQUAL "ranks")
    add_executable(jade_example_${example} "${PROJECT_SOURCE_DIR}/examples/${example}.cpp")
    jade_configure_target(jade_example_${example})
    target_link_libraries(jade_example_${example} PRIVATE jade::jade)
  endif()
endforeach()
if(JADE_HAS_MPI)
  target_link_libraries(jade_example_ranks PRIVATE MPI::MPI_CXX)
endif()
add_test(NAME example.density COMMAND jade_example_density)
# Dense diagonalisation gives 0.076706.
set_tests_properties(example.density PROPERTIES PASS_REGULAR_EXPRESSION "is 0\\.0767")
