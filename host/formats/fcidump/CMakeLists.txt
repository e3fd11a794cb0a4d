target_sources(jade PRIVATE
  fcidump.cpp
  fcidump_electrons.cpp
  fcidump_header.cpp
  fcidump_integrals.cpp
  fcidump_layout.cpp
  fcidump_records.cpp
  fcidump_symmetry.cpp
)
