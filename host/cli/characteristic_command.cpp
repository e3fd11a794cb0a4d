#include "cli/commands.hpp"

namespace jade::cli {

void add_characteristic_command(CommandLine& /*line*/) {}

}  // namespace jade::cli
