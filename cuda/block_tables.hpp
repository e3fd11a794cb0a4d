#pragma once

#include "cuda/block_kernels.hpp"
#include "cuda/table_store.hpp"
#include "spaces/symmetry_blocks/block_operator.hpp"

namespace jade::gpu {

/// Which of a product's two StringMatrix the sweep applies. The same-spin kernel takes the others.
struct SweptMatrices {
    bool rows = true;
    bool columns = true;
};

/// Lays out the real or the imaginary part of `op` for the sweep, and copies it to the device.
[[nodiscard]] BlockTables upload_block_tables(const BlockOperator& op, const BlockProduct& product,
                                              SweptMatrices swept, TableStore& store);

}  // namespace jade::gpu
