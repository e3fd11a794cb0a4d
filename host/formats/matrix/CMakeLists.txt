target_sources(jade PRIVATE
  dense_npy.cpp
  market_entries.cpp
  market_header.cpp
  matrix_market.cpp
  npy_stream.cpp
  scipy_npz.cpp
)
