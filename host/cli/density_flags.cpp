#include "cli/density_flags.hpp"

#include <fmt/format.h>

#include "estimators/method.hpp"

namespace jade::cli {

void density_flags(Command& command) {
    DensityOptions& density = command.arguments().density;
    command.group("The density")
        .value("--method", fmt::format("{}", fmt::join(method_names(), "|")),
               "How moments become a density (default: jade, the undamped closed form)",
               [&](const std::string& name) { density.method = parse_method(name); })
        .count("--grid", "POINTS", "Grid points (default: enough for the order)", 2, 1ULL << 40,
               [&](auto n) { density.points = n; })
        .interval("--range", "An even grid that includes both ends (default: the interval)", density.range)
        .group();
}

}  // namespace jade::cli
