#include "cli/commands.hpp"

namespace jade::cli {

void add_screen_command(CommandLine& /*line*/) {}

}  // namespace jade::cli
