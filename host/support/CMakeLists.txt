target_sources(jade PRIVATE
  content_hash.cpp
  control_groups.cpp
  memory.cpp
  output_file.cpp
  sha256.cpp
  threads.cpp
  utf8.cpp
  version.cpp
)
set_source_files_properties(version.cpp TARGET_DIRECTORY jade
                            PROPERTIES COMPILE_DEFINITIONS JADE_VERSION="${PROJECT_VERSION}")
