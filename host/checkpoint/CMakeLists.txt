target_sources(jade PRIVATE
  checkpoint.cpp
  disk_file.cpp
  fingerprints.cpp
  index.cpp
)
