#pragma once

namespace jade {

/// How fast some threads of this machine are together.
struct MachineRates {
    double bytes = 0;          ///< A second, in y = a x - y at 24 bytes a double.
    double multiply_adds = 0;  ///< A second, on full SIMD registers that need no loads.
    double lanes = 1;          ///< The doubles in such a register.
};

/// Takes about a tenth of a second at most. The bandwidth is that for two vectors of `vector_bytes` together.
/// Larger ones are stood in for by some that just leave the caches.
[[nodiscard]] MachineRates measure_machine(int threads, double vector_bytes);

}  // namespace jade
