target_sources(jade PRIVATE
  import.cpp
  kernel_density.cpp
  lanczos.cpp
  number_table.cpp
  precision.cpp
  raw_moments.cpp
  samples.cpp
  table_text.cpp
)
