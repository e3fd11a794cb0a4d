add_executable(jade_tests)
jade_configure_target(jade_tests)
target_include_directories(jade_tests PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(jade_tests PRIVATE jade jade_googletest jade_highway jade_eigen3 jade_json jade_boost
                                         jade_zlib)
target_compile_definitions(jade_tests PRIVATE JADE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# Tests are quicker to run than to optimise.
target_compile_options(jade_tests PRIVATE -O0)

# Tests run side by side, so idle threads must sleep, not spin.
set(test_environment OMP_WAIT_POLICY=passive)

jade_batch(jade_tests helpers FILES
  helpers/conserving_operators.cpp
  helpers/dense_oracle.cpp
  helpers/random_operators.cpp
  helpers/scratch_folder.cpp
  helpers/thread_ranks.cpp
)
jade_batch(jade_tests model FILES
  support/content_hash_test.cpp
  support/memory_test.cpp
  support/output_file_test.cpp
  model/lattices/lattice_test.cpp
  model/lattices/models_test.cpp
  model/operators/hartree_fock_test.cpp
  model/operators/jordan_wigner_test.cpp
  model/operators/pauli_sum_builder_test.cpp
  model/operators/sparse_matrix_builder_test.cpp
)
jade_batch(jade_tests io FILES
  io/containers/input_test.cpp
  io/fcidump/fcidump_conventions_test.cpp
  io/fcidump/fcidump_files_test.cpp
  io/fcidump/fcidump_test.cpp
  io/hermitian_part_test.cpp
  io/importers/import_test.cpp
  io/importers/number_table_test.cpp
  io/importers/optimality_test.cpp
  io/importers/samples_test.cpp
  io/load_hamiltonian_test.cpp
  io/matrix/matrix_market_test.cpp
  io/matrix/numpy_matrix_test.cpp
  io/moments_file_test.cpp
  io/numpy/npy_reader_test.cpp
  io/pauli/pauli_text_test.cpp
  io/states/conventions_test.cpp
  io/states/listed_state_test.cpp
  io/states/printed_states_test.cpp
  io/states/state_spelling_test.cpp
  io/text/numbers_test.cpp
  io/text/text_file_test.cpp
  fuzz/replay_test.cpp
  fuzz/targets.cpp
)
jade_batch(jade_tests backends FILES
  spaces/choose_space_test.cpp
  spaces/pair_tables_test.cpp
  spaces/pauli_tiles/passes_test.cpp
  spaces/pauli_tiles/swizzle_test.cpp
  backends/alternation_test.cpp
  backends/backend_suite.cpp
  backends/backend_suite_accuracy.cpp
  backends/backend_suite_sectors.cpp
  backends/cpu/cpu_test.cpp
  backends/distributed/buffers_test.cpp
  backends/distributed/pauli_shards_test.cpp
  backends/distributed/sharded_test.cpp
  backends/reference/reference_test.cpp
)
jade_batch(jade_tests engine FILES
  engine/caller/borrowed_test.cpp
  engine/checkpoint/checkpoint_test.cpp
  engine/checkpoint/versions_test.cpp
  engine/dense/dense_source_test.cpp
  engine/dense/lanczos_test.cpp
  engine/job_time_test.cpp
  engine/many_states_test.cpp
  engine/moment_source_test.cpp
  engine/plan_test.cpp
  fronts/c/c_api_test.cpp
  fronts/common/named_options_test.cpp
)
jade_batch(jade_tests analysis FILES
  analysis/density/baselines_test.cpp
  analysis/density/broadening_test.cpp
  analysis/density/characteristic_test.cpp
  analysis/density/chebyshev_sum_test.cpp
  analysis/density/density_test.cpp
  analysis/density/error_propagation_test.cpp
  analysis/report/density_table_test.cpp
  analysis/report/plot_test.cpp
  analysis/screening/bracket_test.cpp
  analysis/screening/guarantees_test.cpp
  analysis/screening/screening_test.cpp
  analysis/screening/spectra.cpp
)
if(JADE_HAS_HDF5)
  jade_batch(jade_tests hdf5 FILES io/hdf5/hamlib_test.cpp)
else()
  jade_batch(jade_tests hdf5 FILES io/hdf5/no_hdf5_test.cpp)
endif()
add_subdirectory(cuda)
add_subdirectory(fuzz)

find_package(Python3 3.9 QUIET COMPONENTS Interpreter)
if(Python3_FOUND)
  add_subdirectory(cases)
  add_subdirectory(fronts/cli)
  add_test(NAME cmake.layers COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/cmake/test_layers.py"
                                     "${CMAKE_COMMAND}" "${JADE_LAYERS}")
  add_test(NAME bench.gpu_report COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/bench/test_gpu_report.py")
else()
  message(WARNING "The tests of the command need python3, and are left out.")
endif()

# A declaration can reach a later layer without an include, so each layer is also linked without those after it.
if(NOT JADE_SANITIZE)
  get_target_property(libraries jade LINK_LIBRARIES)
  list(SUBLIST JADE_LAYERS 1 -1 layers_with_code)
  foreach(layer IN LISTS layers_with_code)
    jade_objects_up_to(${layer} objects)
    add_library(jade_up_to_${layer} MODULE ${objects})
    set_target_properties(jade_up_to_${layer} PROPERTIES LINKER_LANGUAGE CXX)
    target_link_libraries(jade_up_to_${layer} PRIVATE ${libraries})
    target_link_options(jade_up_to_${layer} PRIVATE LINKER:--no-undefined)
  endforeach()
endif()

if(JADE_SANITIZE)
  # A sanitized process takes longer to start than most tests take to run, so each runs a share of them.
  foreach(shard RANGE 9)
    add_test(NAME unit.shard_${shard} COMMAND jade_tests --gtest_brief=1)
    set_tests_properties(unit.shard_${shard} PROPERTIES
                         ENVIRONMENT "${test_environment};GTEST_TOTAL_SHARDS=10;GTEST_SHARD_INDEX=${shard}")
  endforeach()
else()
  include(GoogleTest)
  # The label cuda marks the tests that reach the CUDA back end, which are all that a GPU or its emulation adds.
  gtest_discover_tests(jade_tests TEST_FILTER "-Cuda*" DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES ENVIRONMENT ${test_environment})
  gtest_discover_tests(jade_tests TEST_FILTER "Cuda*" DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES ENVIRONMENT ${test_environment} LABELS cuda)
endif()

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
