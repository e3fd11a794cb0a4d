#pragma once

#include <string_view>

namespace jade::test {

/// Hands bytes to the parser of that name. Refusing them with an Error is as good as reading them; any other
/// exception escapes. Returns whether they were read.
bool feed_parser(std::string_view target, std::string_view bytes);

}  // namespace jade::test
