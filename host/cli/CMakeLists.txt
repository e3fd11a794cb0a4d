add_executable(jade_cli
  bench_command.cpp
  characteristic_command.cpp
  command_line.cpp
  compare_command.cpp
  console.cpp
  density_command.cpp
  density_flags.cpp
  import_command.cpp
  info_command.cpp
  interrupt.cpp
  job.cpp
  job_flags.cpp
  kde_command.cpp
  launcher.cpp
  main.cpp
  moments_command.cpp
  outputs.cpp
  run_command.cpp
  screen_command.cpp
  screen_runs.cpp
)
jade_configure_target(jade_cli)
target_link_libraries(jade_cli PRIVATE jade jade_cli11 jade_json)
set_target_properties(jade_cli PROPERTIES OUTPUT_NAME jade)
# Parsing flags takes no time, but optimising CLI11 takes a minute.
set_source_files_properties(command_line.cpp PROPERTIES COMPILE_OPTIONS -O0)
