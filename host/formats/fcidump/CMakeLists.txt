target_sources(jade PRIVATE
  fcidump.cpp
  fcidump_header.cpp
  fcidump_integrals.cpp
)
