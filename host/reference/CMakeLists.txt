target_sources(jade PRIVATE
  block_product.cpp
  determinant_product.cpp
  reference_backend.cpp
)
