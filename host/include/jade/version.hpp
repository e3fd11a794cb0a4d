#pragma once

#include "jade/export.h"

namespace jade {

/// "major.minor.patch".
[[nodiscard]] JADE_API const char* version();

}  // namespace jade
