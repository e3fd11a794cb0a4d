add_library(jade)
add_library(jade::jade ALIAS jade)
jade_configure_target(jade)
target_include_directories(jade PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}/include")
target_link_libraries(jade PRIVATE OpenMP::OpenMP_CXX hwy::hwy Eigen3::Eigen nlohmann_json::nlohmann_json
                                   FastFloat::fast_float OpenSSL::Crypto Boost::headers ZLIB::ZLIB jade_zip)

foreach(folder support operators states formats spaces blocks engine ranks shards checkpoint tiling reference cpu estimators importers screening report cli)
  add_subdirectory(${folder})
endforeach()

if(JADE_SANITIZE)
  # Elsewhere optimising takes longer than it saves the tests.
  set_source_files_properties(reference/reference_backend.cpp states/state.cpp
                              PROPERTIES COMPILE_OPTIONS -O1)
endif()
