add_executable(jade_tests)
jade_configure_target(jade_tests)
target_include_directories(jade_tests PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(jade_tests PRIVATE jade GTest::gmock_main hwy::hwy Eigen3::Eigen
                                         nlohmann_json::nlohmann_json Boost::headers)
target_compile_definitions(jade_tests PRIVATE JADE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# Tests are quicker to run than to optimise.
target_compile_options(jade_tests PRIVATE -O0)

# Tests run side by side, so idle threads must sleep, not spin.
set(test_environment OMP_WAIT_POLICY=passive)

foreach(folder helpers support operators states formats tiling spaces backends cuda engine shards checkpoint estimators importers screening report fuzz cli)
  add_subdirectory(${folder})
endforeach()

include(GoogleTest)
gtest_discover_tests(jade_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                     PROPERTIES ENVIRONMENT ${test_environment})

add_executable(jade_example "${PROJECT_SOURCE_DIR}/examples/density.cpp")
jade_configure_target(jade_example)
target_link_libraries(jade_example PRIVATE jade::jade)
add_test(NAME example.density COMMAND jade_example)
# Dense diagonalisation gives 0.076706.
set_tests_properties(example.density PROPERTIES PASS_REGULAR_EXPRESSION "is 0\\.0767")
