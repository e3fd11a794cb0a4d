#include <fmt/ranges.h>

#include "backends/backend_choice.hpp"
#include "backends/cuda_backend.hpp"
#include "backends/distributed/distributed_backend.hpp"
#include "engine/plan_impl.hpp"
#include "fronts/cli/commands.hpp"
#include "fronts/cli/console.hpp"
#include "fronts/cli/job.hpp"
#include "fronts/cli/job_flags.hpp"
#include "io/format_names.hpp"
#include "jade/version.hpp"
#include "support/memory.hpp"
#include "support/ranks/mpi_communicator.hpp"

namespace jade::cli {
namespace {

/// On several ranks the route is tried. One process can only look for the library.
void show_route(const Arguments& arguments) {
    const auto [nccl, no_nccl] = find_nccl();
    show_field("NCCL", no_nccl ? "not used: " + no_nccl->message() : nccl);
    if (arguments.comm->size() > 1) {
        const RunOptions on_gpus{.backend = BackendChoice::cuda, .device = arguments.run.device};
        const ChosenBackend chosen = choose_backend(on_gpus, {.name = "smallest space"}, 1, arguments.comm);
        show_field("Route", chosen.obstacle ? "none: " + chosen.obstacle->message()
                                            : chosen.backend->route(*arguments.comm));
    }
}

void show_build(const Arguments& arguments) {
    const RunOptions& options = arguments.run;
    show_field("Version", fmt::format("jade {}", version()));
    for (const BackendChoice choice : {BackendChoice::cpu, BackendChoice::reference}) {
        const auto backend = choose_backend({.backend = choice, .threads = options.threads}, {}).backend;
        show_backend(backend->name(), backend->description());
    }
    if (const std::optional<std::string> toolkit = cuda_toolkit_version()) {
        show_field("CUDA", "built in, with toolkit " + *toolkit);
        const auto [cusparse, obstacle] = describe_cusparse();
        show_field("cuSPARSE", obstacle ? obstacle->message() : cusparse);
    }
    const auto [gpus, no_gpus] = count_cuda_devices();
    if (no_gpus) {
        show_field("No CUDA", no_gpus->message());
    }
    // A GPU may admit only one process. So one rank lists them, and releases each before the route is tried.
    for (int device = 0; device < gpus && arguments.comm->rank() == 0; ++device) {
        try_cuda_device(device, [&] {
            if (const auto [gpu, obstacle] = open_cuda_backend({.device = device}); obstacle) {
                show_field("No CUDA", obstacle->message());
            } else {
                show_backend(gpu->name(), gpu->description());
            }
            return false;
        });
    }
    arguments.comm->barrier();
    const AvailableMemory memory = available_memory();
    show_field("Memory", fmt::format("{} available {}", format_bytes(memory.bytes), memory.limited_by));
    show_field("MPI", mpi_library().empty() ? "not in this build" : mpi_library());
    show_route(arguments);
    show_field("Formats", fmt::format("{}", fmt::join(format_names(), ", ")));
}

void show_ranks_needed(const RunOutline& outline, double memory_bytes, bool is_quiet) {
    Space space = outline.space;
    // The space has the tables of the back end in use, which is the CPU if a GPU was asked for in vain.
    const double gpu_tables =
        outline.counts.is_on_gpu ? 0 : space.row_matrix_bytes + space.column_matrix_bytes;
    space.table_bytes += outline.backend_obstacle ? gpu_tables : 0;
    const bool holds_for_gpus = gpu_tables == 0 || outline.backend_obstacle;
    // Every rank reads a stored matrix whole: a column and a value for each entry.
    space.table_bytes +=
        space.stored_entries * (sizeof(std::uint32_t) + (space.is_real ? 1.0 : 2.0) * sizeof(double));
    const double vector_bytes = outline.state_bytes;
    const std::optional<double> ranks = ranks_needed(vector_bytes, space, memory_bytes, outline.chunk_bits);
    const std::string plural = ranks > 1 ? "s" : "";
    show_field(
        "Needs",
        ranks ? fmt::format("{} node{}{} with {} each, of which it uses {}", format_count(*ranks), plural,
                            holds_for_gpus ? " or GPU" + plural : "", format_bytes(memory_bytes),
                            format_bytes(bytes_per_rank(vector_bytes, space, *ranks, outline.chunk_bits)))
              : fmt::format("more than {} on each rank, for the operator alone", format_bytes(memory_bytes)));
    if (ranks > 1 && holds_for_gpus) {
        show_notes({"between GPUs, NCCL takes more memory than is counted here: an estimated 512 MiB, and "
                    "384 MiB for "
                    "each other GPU of a node"},
                   is_quiet);
    }
}

/// Every rank measures at once, as they would run. Collective.
void show_time(const RunOutline& outline, const Arguments& arguments) {
    const JobCounts& counts = outline.counts;
    Communicator& comm = *arguments.comm;
    comm.barrier();
    const double seconds = comm.allreduce_max(estimate_seconds(counts, measure_rates(counts)).total());
    const std::string time = seconds < 1 ? "under a second" : "about " + format_duration(seconds);
    if (counts.is_on_gpu || outline.backend_obstacle) {
        show_field("Time", "not estimated for a GPU, but the progress line has it after the first step");
        show_field("", fmt::format("on the CPU it would be {}, an estimate", time));
        return;
    }
    show_field("Time", fmt::format("{}, an estimate from the speed of this machine{}", time,
                                   counts.is_sharded ? ", without the time in a network" : ""));
}

void show_cost(const RunOutline& outline, const Arguments& arguments) {
    const JobCounts& counts = outline.counts;
    std::string cost =
        fmt::format("{} products for order {}", format_count(counts.recurrence.products), counts.order);
    if (counts.search.products > 0) {
        cost += fmt::format(", and about {} to find the interval", counts.search.products);
    }
    show_field("Cost", cost);
    show_time(outline, arguments);
    show_field("Fits", outline.memory_obstacle ? "no: " + outline.memory_obstacle->message() : "yes");
}

void info_command(const Arguments& arguments, const std::optional<double>& memory_bytes) {
    if (arguments.input.empty()) {
        show_build(arguments);
        return;
    }
    const Hamiltonian hamiltonian = read_hamiltonian(arguments);
    const HamiltonianData& data = hamiltonian.data();
    show_hamiltonian(data);
    const bool has_state = !arguments.state.empty() || !data.default_state.empty() || data.electrons;
    const StateRequest state = parse_state(has_state ? arguments.state : "random", data, arguments.comm);
    show_notes(state.notes, arguments.quiet);
    show_field("State", has_state
                            ? state.description
                            : "none given, so a random one is assumed; --state may allow a smaller space");
    PlanImpl plan(hamiltonian, arguments.run, {.comm = arguments.comm});
    plan.set_state(state, arguments.order);
    const RunOutline outline = plan.outline();
    // A job is often sized on a login node, for GPUs that are elsewhere.
    if (outline.backend_obstacle) {
        show_field("No CUDA", outline.backend_obstacle->message());
    }
    show_outline(outline);
    show_cost(outline, arguments);
    show_ranks_needed(outline, memory_bytes.value_or(available_memory().bytes), arguments.quiet);
}

}  // namespace

void add_info_command(CommandLine& line) {
    const auto memory_bytes = std::make_shared<std::optional<double>>();
    Command command = line.add_collective(
        "info", "Show what a Hamiltonian holds and a run would cost; without one, this build",
        [memory_bytes](const Arguments& arguments) { info_command(arguments, *memory_bytes); });
    command.text("H", "", "A Hamiltonian: a file, or a built-in model (below)", command.arguments().input)
        .value("--memory", "SIZE",
               "Say how many nodes or GPUs with this memory the job needs (default: what is free here)",
               [memory_bytes](const std::string& word) { *memory_bytes = parse_bytes("--memory", word); })
        .with(state_flags)
        .with(recurrence_flags)
        .with(backend_flags)
        .with(reading_flags)
        .footer(job_footer("jade info ising:30"));
}

}  // namespace jade::cli
