#pragma once

#include <string>
#include <string_view>

namespace jade {

/// "sha256:<hex>", or past 16 MiB "xxh128:<hex>" as xxh128sum prints it: there SHA-256 would take as long as
/// parsing.
[[nodiscard]] std::string content_hash(std::string_view bytes);

}  // namespace jade
