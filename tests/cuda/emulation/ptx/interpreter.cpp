// Thread blocks run one at a time, and each of their warps runs up to the next barrier. The lanes of a warp
// take an instruction together. Where they part at a branch, the two sides run in turn and join again at the
// first instruction that both must reach.

#include "ptx/interpreter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "ptx/memory_unit.hpp"

namespace jade::emulation::ptx {
namespace {

/// Lanes that run together, until they reach the instruction at which they join the path below them.
struct Path {
    std::size_t next;
    std::size_t end;
    LaneMask lanes;
};

struct Warp {
    WarpRegisters registers;
    std::vector<Path> paths;
};

LaneMask lanes_that_pass_guard(const Instruction& instruction, const WarpRegisters& warp, LaneMask lanes) {
    if (instruction.guard == sink) {
        return lanes;
    }
    LaneMask set = 0;
    for (unsigned lane = 0; lane < warp_lanes; ++lane) {
        set |= static_cast<LaneMask>(warp[instruction.guard][lane] & 1) << lane;
    }
    return lanes & (instruction.is_guard_negated ? ~set : set);
}

void branch(const Instruction& instruction, LaneMask taken, std::vector<Path>& paths) {
    const Path path = paths.back();
    if (taken == path.lanes) {
        paths.back().next = instruction.target;
        return;
    }
    if (instruction.kind == Instruction::Kind::uniform_branch) {
        throw KernelFault("a branch that is marked uniform is divergent");
    }
    paths.back().next = instruction.reconvergence;
    paths.push_back({instruction.target, instruction.reconvergence, taken});
    paths.push_back({path.next, instruction.reconvergence, path.lanes & ~taken});
}

class Grid {
public:
    Grid(const PtxKernel& kernel, const PtxLaunch& launch)
        : kernel_(kernel), memory_(kernel, launch, counts_) {
        // Kept between launches, since mapping some megabytes anew would cost more than a small launch does.
        static thread_local std::vector<Register> storage;
        const unsigned warps = (launch.threads + warp_lanes - 1) / warp_lanes;
        storage.resize(std::max<std::size_t>(storage.size(), warps * kernel.registers));
        for (unsigned first = 0; first < launch.threads; first += warp_lanes) {
            const LaneMask present = all_lanes >> (warp_lanes - std::min(warp_lanes, launch.threads - first));
            const WarpRegisters warp{&storage[first / warp_lanes * kernel.registers], present, first};
            for (const auto& [number, value] : kernel.constants) {
                warp[number].fill(value);
            }
            std::iota(warp[tid].begin(), warp[tid].end(), first);
            std::iota(warp[laneid].begin(), warp[laneid].end(), 0);
            warp[ntid].fill(launch.threads);
            warp[nctaid].fill(launch.blocks);
            warps_.push_back({warp});
        }
        if (launch.is_reversed) {
            std::ranges::reverse(warps_);
        }
    }

    void run_block(unsigned block) {
        block_ = block;
        memory_.start_block(block);
        for (Warp& warp : warps_) {
            warp.registers[ctaid].fill(block);
            warp.paths = {{0, kernel_.code.size(), warp.registers.present}};
        }
        while (true) {
            const Instruction* barrier = run_warp(warps_.front());
            for (std::size_t k = 1; k < warps_.size(); ++k) {
                if (const Instruction* other = run_warp(warps_[k]); other != barrier) {
                    throw KernelFault(fmt::format("{}, block {}: a divergent barrier: {}, while {}",
                                                  kernel_.name(), block, stop_of(warps_.front(), barrier),
                                                  stop_of(warps_[k], other)));
                }
            }
            if (barrier == nullptr) {
                return;
            }
            memory_.pass_barrier();
        }
    }

    [[nodiscard]] const LaunchCounts& counts() const { return counts_; }

private:
    static std::string stop_of(const Warp& warp, const Instruction* barrier) {
        return fmt::format("warp {} {}", warp.registers.first_thread / warp_lanes,
                           barrier != nullptr ? "waits at " + barrier->origin : "has returned");
    }

    /// Returns the barrier that the warp has reached, or null if it has returned.
    const Instruction* run_warp(Warp& warp) {
        while (!warp.paths.empty()) {
            Path& path = warp.paths.back();
            if (path.next == path.end) {
                warp.paths.pop_back();
                continue;
            }
            const Instruction& instruction = kernel_.code[path.next++];
            const LaneMask active = lanes_that_pass_guard(instruction, warp.registers, path.lanes);
            ++counts_.instructions;
            counts_.active_lanes += std::popcount(path.lanes);
            counts_.issued_multiply_adds += std::uint64_t{instruction.multiply_adds} * warp_lanes;
            if (active == 0) {
                continue;
            }
            try {
                execute(instruction, warp, active);
            } catch (const KernelFault& fault) {
                throw KernelFault(fmt::format("{}, block {}, warp {}, {}: {}", kernel_.name(), block_,
                                              warp.registers.first_thread / warp_lanes, instruction.origin,
                                              fault.what()));
            }
            if (instruction.kind == Instruction::Kind::barrier) {
                return &instruction;
            }
        }
        return nullptr;
    }

    void execute(const Instruction& instruction, Warp& warp, LaneMask active) {
        switch (instruction.kind) {
            case Instruction::Kind::compute:
                instruction.operation(instruction, warp.registers, active);
                counts_.multiply_adds += std::uint64_t{instruction.multiply_adds} * std::popcount(active);
                break;
            case Instruction::Kind::load:
            case Instruction::Kind::store:
                memory_.access(instruction, warp.registers, active);
                break;
            case Instruction::Kind::prefetch:
                memory_.prefetch(instruction.memory, warp.registers, active);
                break;
            case Instruction::Kind::branch:
            case Instruction::Kind::uniform_branch:
                branch(instruction, active, warp.paths);
                break;
            case Instruction::Kind::barrier:
                if (active != warp.registers.present) {
                    throw KernelFault(
                        fmt::format("a divergent barrier: only lanes {:#010x} reach it", active));
                }
                break;
        }
    }

    const PtxKernel& kernel_;
    LaunchCounts counts_;
    MemoryUnit memory_;
    std::vector<Warp> warps_;
    unsigned block_ = 0;
};

void check_launch(const PtxKernel& kernel, const PtxLaunch& launch) {
    if (kernel.max_threads != 0 && launch.threads > kernel.max_threads) {
        throw KernelFault(fmt::format("{} is launched with {} threads, but its launch bounds allow {}",
                                      kernel.name(), launch.threads, kernel.max_threads));
    }
    std::size_t shared_bytes = launch.dynamic_shared_bytes;
    for (const Variable& variable : kernel.shared) {
        shared_bytes += variable.bytes;
    }
    if (shared_bytes > launch.most_shared_bytes) {
        throw KernelFault(fmt::format("{} is launched with {} bytes of shared memory, but may have {}",
                                      kernel.name(), shared_bytes, launch.most_shared_bytes));
    }
    if (!std::ranges::equal(launch.arguments, kernel.parameters, {}, &ArgumentBytes::size,
                            &Variable::bytes)) {
        throw KernelFault(
            fmt::format("the arguments of {} differ in size from its parameters", kernel.name()));
    }
}

std::vector<unsigned> blocks_to_run(const PtxLaunch& launch) {
    std::vector<unsigned> blocks;
    if (launch.chosen_blocks) {
        for (const long chosen : *launch.chosen_blocks) {
            const long block = chosen < 0 ? chosen + launch.blocks : chosen;
            if (block >= 0 && block < launch.blocks && std::ranges::count(blocks, block) == 0) {
                blocks.push_back(static_cast<unsigned>(block));
            }
        }
    } else {
        blocks.resize(launch.blocks);
        std::iota(blocks.begin(), blocks.end(), 0);
    }
    if (launch.is_reversed) {
        std::ranges::reverse(blocks);
    }
    return blocks;
}

}  // namespace

LaunchCounts interpret(const PtxKernel& kernel, const PtxLaunch& launch) {
    check_launch(kernel, launch);
    Grid grid(kernel, launch);
    for (const unsigned block : blocks_to_run(launch)) {
        grid.run_block(block);
    }
    return grid.counts();
}

}  // namespace jade::emulation::ptx
