target_sources(jade PRIVATE
  gzip.cpp
  input.cpp
  open_file.cpp
  zip_archive.cpp
)
