jade_layer(fronts)
jade_batch(jade_fronts library OPTIMISE 1 FILES
  common/named_options.cpp
  common/option_values.cpp
  c/results.cpp
  c/runs.cpp
  c/status.cpp
)

add_executable(jade_cli)
jade_configure_target(jade_cli)
target_link_libraries(jade_cli PRIVATE jade jade_cli11 jade_json)
set_target_properties(jade_cli PROPERTIES OUTPUT_NAME jade)
jade_batch(jade_cli commands OPTIMISE 1 FILES
  cli/bench_command.cpp
  cli/characteristic_command.cpp
  cli/compare_command.cpp
  cli/console.cpp
  cli/density_command.cpp
  cli/import_command.cpp
  cli/info_command.cpp
  cli/interrupt.cpp
  cli/job.cpp
  cli/job_flags.cpp
  cli/kde_command.cpp
  cli/launcher.cpp
  cli/main.cpp
  cli/moments_command.cpp
  cli/outputs.cpp
  cli/progress_line.cpp
  cli/run_command.cpp
  cli/run_monitor.cpp
  cli/screen_command.cpp
  cli/screen_hamiltonian.cpp
)
jade_batch(jade_cli parser OPTIMISE 0 FILES cli/command_line.cpp)

if(JADE_PYTHON)
  add_subdirectory(python)
endif()
