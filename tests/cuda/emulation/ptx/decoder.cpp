#include "ptx/decoder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "ptx/operations.hpp"

namespace jade::emulation::ptx {

unsigned bytes_of_type(std::string_view type) {
    for (const unsigned bytes : {1U, 2U, 4U, 8U}) {
        if (type.find_first_of("bsu") == 0 && type.substr(1) == std::to_string(8 * bytes)) {
            return bytes;
        }
    }
    return type == "f64" ? sizeof(double) : 0;
}

void InstructionDecoder::declare_register(std::string_view name, std::optional<std::uint64_t> count) {
    if (count) {
        numbered_[std::string(name)] = *count;
    } else {
        named_[std::string(name)] = kernel_.registers++;
    }
}

void InstructionDecoder::declare_parameter(std::string_view name, const Variable& variable) {
    named_[std::string(name)] = constant(address_of(kernel_.parameters.size(), variable));
    kernel_.parameters.push_back(variable);
}

void InstructionDecoder::declare_shared(std::string_view name, const Variable& variable) {
    named_[std::string(name)] = constant(address_of(kernel_.shared.size(), variable));
    kernel_.shared.push_back(variable);
}

void InstructionDecoder::read_statement(const std::string& location) {
    Instruction instruction;
    if (tokens_.take_if("@")) {
        instruction.is_guard_negated = tokens_.take_if("!");
        instruction.guard = read_operand();
    }
    const std::string word(tokens_.take());
    if (tokens_.take_if(":")) {
        labels_[word] = kernel_.code.size();
        return;
    }
    instruction.origin = location.empty() ? word : fmt::format("{} at {}", word, location);
    if (word == "bra" || word == "bra.uni" || word == "ret") {
        instruction.kind = word == "bra.uni" ? Instruction::Kind::uniform_branch : Instruction::Kind::branch;
        branches_.emplace_back(kernel_.code.size(), word == "ret" ? "" : tokens_.take());
    } else if (word == "bar.sync") {
        instruction.kind = Instruction::Kind::barrier;
        tokens_.expect("0");
    } else if (word == "prefetch.global.L2") {
        instruction.kind = Instruction::Kind::prefetch;
        read_address(instruction.memory);
    } else if (word.starts_with("ld.") || word.starts_with("st.")) {
        read_access(word, instruction);
    } else {
        read_operation(word, instruction);
    }
    tokens_.expect(";");
    kernel_.code.push_back(std::move(instruction));
}

void InstructionDecoder::read_operation(std::string opcode, Instruction& instruction) {
    if (!find_operation(opcode)) {
        refuse_opcode(opcode);
    }
    // The operands of a matrix product are always vectors. Elsewhere a vector makes another instruction.
    const bool is_matrix_product = opcode.starts_with("mma.");
    Registers results = read_registers();
    opcode += results.is_vector && !is_matrix_product ? " unpack" : "";
    if (tokens_.take_if("|")) {
        results.numbers.push_back(read_operand());
    }
    std::vector<RegisterNumber> sources;
    while (tokens_.take_if(",")) {
        const Registers more = read_registers();
        opcode += more.is_vector && !is_matrix_product ? " pack" : "";
        sources.insert(sources.end(), more.numbers.begin(), more.numbers.end());
    }
    const std::optional<KnownOperation> known = find_operation(opcode);
    if (!known || sources.size() != known->sources || results.numbers.size() > known->most_results) {
        tokens_.refuse(fmt::format("the interpreter does not know '{}' with these operands", opcode));
    }
    instruction.operation = known->run;
    instruction.multiply_adds = is_matrix_product            ? 8 * 8 * 4 / warp_lanes
                                : opcode.starts_with("fma.") ? 1
                                                             : 0;
    std::ranges::copy(results.numbers, instruction.results.begin());
    std::ranges::copy(sources, instruction.sources.begin());
}

void InstructionDecoder::read_access(const std::string& opcode, Instruction& instruction) {
    std::string_view rest = opcode;
    const auto has = [&](std::string_view modifier) {
        const bool is_next = rest.starts_with(modifier);
        rest.remove_prefix(is_next ? modifier.size() : 0);
        return is_next;
    };
    MemoryOperand& memory = instruction.memory;
    const bool is_store = has("st.");
    if (has(is_store ? "global." : "ld.global.")) {
        memory.is_noncoherent = !is_store && has("nc.");
    } else if (has(is_store ? "shared." : "ld.shared.")) {
        memory.space = StateSpace::shared;
    } else if (has("ld.param.")) {
        memory.space = StateSpace::param;
    } else {
        refuse_opcode(opcode);
    }
    memory.elements = has("v2.") ? 2 : has("v4.") ? 4 : 1;
    memory.element_bytes = bytes_of_type(rest);
    memory.is_signed = rest.starts_with('s');
    // Races are tracked by 4-byte word, which is exact only while no store is smaller.
    constexpr unsigned least_stored = 4;
    constexpr unsigned most_moved = 16;
    if (memory.bytes() < (is_store ? least_stored : 1) || memory.bytes() > most_moved) {
        refuse_opcode(opcode);
    }

    instruction.kind = is_store ? Instruction::Kind::store : Instruction::Kind::load;
    if (is_store) {
        read_address(memory);
        tokens_.expect(",");
    }
    const Registers values = read_registers();
    if (!is_store) {
        tokens_.expect(",");
        read_address(memory);
    }
    if (values.numbers.size() != memory.elements) {
        tokens_.refuse(fmt::format("'{}' needs {} registers", opcode, memory.elements));
    }
    std::ranges::copy(values.numbers, (is_store ? instruction.sources : instruction.results).begin());
}

void InstructionDecoder::read_address(MemoryOperand& memory) {
    tokens_.expect("[");
    memory.base = read_operand();
    memory.offset = tokens_.take_if("+") ? tokens_.take_number() : 0;
    tokens_.expect("]");
}

InstructionDecoder::Registers InstructionDecoder::read_registers() {
    Registers list{.is_vector = tokens_.take_if("{")};
    do {
        list.numbers.push_back(read_operand());
    } while (list.is_vector && tokens_.take_if(","));
    if (list.is_vector) {
        tokens_.expect("}");
    }
    return list;
}

RegisterNumber InstructionDecoder::read_operand() {
    if (tokens_.peek().find_first_of("-0123456789") == 0) {
        return constant(tokens_.take_number());
    }
    const std::string name(tokens_.take());
    if (!named_.contains(name)) {
        if (!is_declared(name)) {
            tokens_.refuse(fmt::format("the interpreter does not know the operand '{}'", name));
        }
        named_[name] = kernel_.registers++;
    }
    return named_[name];
}

RegisterNumber InstructionDecoder::constant(std::uint64_t value) {
    const auto [place, is_new] = constants_.try_emplace(value, kernel_.registers);
    if (is_new) {
        kernel_.constants.emplace_back(kernel_.registers++, value);
    }
    return place->second;
}

bool InstructionDecoder::is_declared(const std::string& name) const {
    const std::size_t stem = name.find_last_not_of("0123456789") + 1;
    const auto found = numbered_.find(name.substr(0, stem));
    return found != numbered_.end() && stem < name.size() && std::stoull(name.substr(stem)) < found->second;
}

void InstructionDecoder::refuse_opcode(const std::string& opcode) const {
    tokens_.refuse(fmt::format("the interpreter does not know the instruction '{}'", opcode));
}

void InstructionDecoder::finish() {
    labels_[""] = kernel_.code.size();
    for (const auto& [place, label] : branches_) {
        if (!labels_.contains(label)) {
            tokens_.refuse(fmt::format("the kernel has no label '{}'", label));
        }
        kernel_.code[place].target = labels_[label];
    }
}

}  // namespace jade::emulation::ptx
