#pragma once

#include "cpu/cpu_settings.hpp"
#include "engine/step.hpp"
#include "shards/row_moves.hpp"

namespace jade {

void apply_row_moves(const RowMoves& moves, const Step& step, const double* in, double* out,
                     const CpuSettings& settings);

}  // namespace jade
