#include "cli/commands.hpp"

namespace jade::cli {

void add_import_command(CommandLine& /*line*/) {}

}  // namespace jade::cli
