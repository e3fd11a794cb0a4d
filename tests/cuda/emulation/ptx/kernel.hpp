#pragma once

// A kernel's PTX, decoded for the interpreter. The semantics are those of NVIDIA's "Parallel Thread Execution
// ISA".

#include <array>
#include <bit>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

namespace jade::emulation::ptx {

/// PTX that the interpreter does not know, or a rule that a running kernel broke.
class KernelFault : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

inline constexpr unsigned warp_lanes = 32;

/// One bit for each lane of a warp.
using LaneMask = std::uint32_t;
inline constexpr LaneMask all_lanes = 0xFFFFFFFF;

template <typename Visit>
void for_each_lane(LaneMask lanes, Visit visit) {
    if (lanes == all_lanes) {
        // The compiler can vectorise this form.
        for (unsigned lane = 0; lane < warp_lanes; ++lane) {
            visit(lane);
        }
        return;
    }
    for (; lanes != 0; lanes &= lanes - 1) {
        visit(static_cast<unsigned>(std::countr_zero(lanes)));
    }
}

/// A register in every lane. An instruction reads only as many of the low bits as its type has.
using Register = std::array<std::uint64_t, warp_lanes>;

/// Every operand is the number of a register. Constants and special registers have registers of their own.
using RegisterNumber = std::uint32_t;

enum SpecialRegister : RegisterNumber { sink, tid, ntid, ctaid, nctaid, laneid, first_ordinary_register };

struct WarpRegisters {
    Register* registers;
    LaneMask present;  ///< All lanes, unless the thread block ends within this warp.
    unsigned first_thread;

    Register& operator[](RegisterNumber number) const { return registers[number]; }
};

struct Instruction;

/// Runs an instruction that touches nothing but the warp's registers.
using RegisterOperation = void (*)(const Instruction&, const WarpRegisters&, LaneMask active);

enum class StateSpace { global, shared, param };

/// What a load or store moves for each lane, from or to the address in a register plus an offset.
struct MemoryOperand {
    StateSpace space = StateSpace::global;
    RegisterNumber base = sink;
    std::uint64_t offset = 0;
    unsigned element_bytes = 0;
    unsigned elements = 1;
    bool is_signed = false;
    bool is_noncoherent = false;  ///< Read through the cache for data that the launch never writes.

    [[nodiscard]] unsigned bytes() const { return element_bytes * elements; }
};

struct Instruction {
    enum class Kind { compute, load, store, prefetch, barrier, branch, uniform_branch };

    Kind kind = Kind::compute;
    RegisterNumber guard = sink;  ///< The predicate that picks the lanes, if there is one.
    bool is_guard_negated = false;
    unsigned multiply_adds = 0;  ///< Of doubles, in each lane.
    RegisterOperation operation = nullptr;
    std::array<RegisterNumber, 4> results{};
    std::array<RegisterNumber, 4> sources{};
    MemoryOperand memory;
    std::size_t target = 0;         ///< Of a branch. Returning is a branch past the last instruction.
    std::size_t reconvergence = 0;  ///< Where the lanes that part at a branch meet again.
    std::string origin;             ///< The opcode and its line in the CUDA source, for messages.
};

/// A parameter or a shared variable.
struct Variable {
    std::size_t bytes = 0;
    std::size_t alignment = 1;
    bool is_dynamic = false;  ///< A shared variable whose size the launch gives.
};

/// Each variable has a window of addresses to itself, so that an index too far reaches no neighbour. It is
/// aligned as declared, and no better.
inline constexpr int window_bits = 24;

[[nodiscard]] inline std::uint64_t address_of(std::size_t number, const Variable& variable) {
    return ((number + 1) << window_bits) + variable.alignment;
}

struct PtxKernel {
    std::string signature;  ///< Demangled.
    std::vector<Variable> parameters;
    std::vector<Variable> shared;
    unsigned max_threads = 0;  ///< From __launch_bounds__, or 0.
    RegisterNumber registers = first_ordinary_register;
    std::vector<std::pair<RegisterNumber, std::uint64_t>> constants;
    std::vector<Instruction> code;

    /// The function's name alone, without namespaces or template arguments.
    [[nodiscard]] std::string name() const;
};

}  // namespace jade::emulation::ptx
