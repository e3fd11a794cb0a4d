#include "engine/function_probe.hpp"

#include <fmt/core.h>

#include <cmath>

#include "jade/error.hpp"

namespace jade {

// With w = H v / s, the steps leave v + H w / s and then v - H w / s. Their squared norms differ by
// 4 Re <v|H H v> / s^2, which is 4 <w|w> only if H is Hermitian.
double probe_function(Vectors& vectors, bool is_real) {
    constexpr double tolerance = 1e-11;
    const Component start{RandomState{{0, 0}, RandomState::Entries::uniform, is_real}};
    const double squared_norm = vectors.load({&start, 1})[0];
    vectors.step({1, 0, 0});
    const double scale = std::sqrt(vectors.take_sums()[0].yy / squared_norm);
    if (!std::isfinite(scale)) {
        throw InputError(
            "the function that applies H gave a result that is not finite, or is above 1e150. Check it, or "
            "use other units");
    }
    if (scale == 0) {
        throw InputError("the function that applies H left y zero. It must add H x to y");
    }
    vectors.step({0, 0, 1 / scale});
    vectors.swap();
    vectors.step({1 / scale, 0, 1});
    vectors.step({-2 / scale, 0, 1});
    const std::vector<StepSums> sums = vectors.take_sums();
    if (const double ratio = (sums[1].yy - sums[2].yy) / (4 * sums[0].yy);
        !(std::abs(ratio - 1) <= tolerance)) {
        throw InputError(fmt::format(
            "the function that applies H is not Hermitian: for a random v, <v|H H v> is {:.13g} times "
            "<H v|H v>. It must be linear, apply both triangles, and work in double precision",
            ratio));
    }
    return scale;
}

}  // namespace jade
