target_sources(jade_tests PRIVATE input_test.cpp)
target_link_libraries(jade_tests PRIVATE jade_zlib)
