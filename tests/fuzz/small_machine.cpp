// Stands in for support/control_groups.cpp, so that a fuzzer finds every allocation that was not checked
// first.

#include "support/control_groups.hpp"

namespace jade {

std::optional<double> control_group_free_memory(const std::filesystem::path& /*root*/) {
    return 32 << 20;
}

std::optional<double> control_group_cpu_quota(const std::filesystem::path& /*root*/) {
    return 1;
}

std::optional<double> read_keyed_number(const std::filesystem::path& /*file*/, std::string_view /*key*/) {
    return std::nullopt;
}

}  // namespace jade
