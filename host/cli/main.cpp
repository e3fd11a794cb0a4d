#include <new>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/interrupt.hpp"
#include "jade/error.hpp"

int main(int argc, char** argv) {
    using namespace jade::cli;
    try {
        handle_interrupts();
        CommandLine line;
        for (const auto add :
             {add_run_command, add_screen_command, add_moments_command, add_density_command,
              add_characteristic_command, add_import_command, add_compare_command, add_info_command}) {
            add(line);
        }
        return line.run(argc, argv);
    } catch (const jade::UsageError& fault) {
        show_error(fault.what());
        return exit_wrong_call;
    } catch (const std::bad_alloc&) {
        show_error("the system ran out of memory. Use a smaller problem or more memory");
    } catch (const std::exception& fault) {
        show_error(fault.what());
    }
    return exit_failure;
}
