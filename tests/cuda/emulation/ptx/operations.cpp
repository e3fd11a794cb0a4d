// The instructions that touch only registers. The table holds each with all its modifiers, so that one with a
// modifier that is not modelled, such as another rounding, is unknown.

#include "ptx/operations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>
#include <unordered_map>
#include <utility>

namespace jade::emulation::ptx {
namespace {

using Operations = std::unordered_map<std::string, KnownOperation>;
using std::uint32_t;
using std::uint64_t;

template <typename T>
constexpr uint32_t bits_in = 8 * sizeof(T);

template <typename T>
T value_of(uint64_t bits) {
    if constexpr (std::is_floating_point_v<T>) {
        return std::bit_cast<T>(bits);
    } else if constexpr (std::is_same_v<T, bool>) {
        return (bits & 1) != 0;
    } else {
        return static_cast<T>(bits);
    }
}

template <typename T>
uint64_t bits_of(T value) {
    if constexpr (std::is_floating_point_v<T>) {
        return std::bit_cast<uint64_t>(value);
    } else {
        return static_cast<uint64_t>(value);
    }
}

template <typename Function, typename... Sources, std::size_t... k>
void apply(const Instruction& instruction, const WarpRegisters& warp, LaneMask active,
           std::index_sequence<k...> /*numbers*/) {
    Register& result = warp[instruction.results[0]];
    const std::array<const Register*, sizeof...(k)> sources{&warp[instruction.sources[k]]...};
    for_each_lane(active, [&](unsigned lane) {
        result[lane] = bits_of(Function{}(value_of<Sources>((*sources[k])[lane])...));
    });
}

/// Defines an instruction by what it does in one lane.
template <typename... Sources, typename Function>
void define(Operations& table, const std::string& opcode, Function /*function*/) {
    const auto run = [](const Instruction& instruction, const WarpRegisters& warp, LaneMask active) {
        apply<Function, Sources...>(instruction, warp, active, std::index_sequence_for<Sources...>());
    };
    table.emplace(opcode, KnownOperation{run, sizeof...(Sources)});
}

template <typename T>
std::string type_suffix() {
    return fmt::format(".{}{}",
                       std::is_floating_point_v<T> ? 'f'
                       : std::is_signed_v<T>       ? 's'
                                                   : 'u',
                       bits_in<T>);
}

/// The low bits of these results depend only on the low bits of the sources, so one form serves all types.
void define_moves(Operations& table, const std::string& type) {
    define<uint64_t>(table, "mov" + type, [](uint64_t a) { return a; });
    define<uint64_t, uint64_t, bool>(table, "selp" + type,
                                     [](uint64_t a, uint64_t b, bool c) { return c ? a : b; });
}

void define_logic(Operations& table, const std::string& type) {
    define<uint64_t, uint64_t>(table, "and" + type, std::bit_and());
    define<uint64_t, uint64_t>(table, "or" + type, std::bit_or());
    define<uint64_t, uint64_t>(table, "xor" + type, std::bit_xor());
    define<uint64_t>(table, "not" + type, std::bit_not());
}

void define_wrapping_arithmetic(Operations& table, const std::string& type) {
    define<uint64_t, uint64_t>(table, "add" + type, std::plus());
    define<uint64_t, uint64_t>(table, "sub" + type, std::minus());
    define<uint64_t, uint64_t>(table, "mul.lo" + type, std::multiplies());
    define<uint64_t, uint64_t, uint64_t>(table, "mad.lo" + type,
                                         [](uint64_t a, uint64_t b, uint64_t c) { return a * b + c; });
}

template <typename T>
void define_order(Operations& table, const std::string& type) {
    define<T, T>(table, "setp.eq" + type, std::equal_to());
    // A comparison with NaN is false, "ne" too.
    define<T, T>(table, "setp.ne" + type, [](T a, T b) { return a < b || a > b; });
    define<T, T>(table, "setp.lt" + type, std::less());
    define<T, T>(table, "setp.le" + type, std::less_equal());
    define<T, T>(table, "setp.gt" + type, std::greater());
    define<T, T>(table, "setp.ge" + type, std::greater_equal());
}

template <typename T>
void require_quotient(T a, T b) {
    if (b == 0 || (std::is_signed_v<T> && a == std::numeric_limits<T>::min() && b == static_cast<T>(-1))) {
        throw KernelFault(fmt::format("{} divided by {} has no defined result", a, b));
    }
}

/// The field of `length` bits from bit `start`. A signed type repeats the field's top bit above it.
template <typename T>
uint64_t extract_field(T a, uint32_t start, uint32_t length) {
    start &= 0xFF;
    length &= 0xFF;
    const auto bit = [&](uint32_t place) { return (static_cast<uint64_t>(a) >> place) & 1; };
    const bool has_sign = std::is_signed_v<T> && length > 0;
    const uint64_t sign = has_sign ? bit(std::min(start + length, bits_in<T>) - 1) : 0;
    uint64_t field = 0;
    for (uint32_t k = 0; k < bits_in<T>; ++k) {
        field |= (k < length && start + k < bits_in<T> ? bit(start + k) : sign) << k;
    }
    return field;
}

template <typename T>
void define_integer(Operations& table) {
    __extension__ using Product = std::conditional_t<std::is_signed_v<T>, __int128, unsigned __int128>;
    const std::string type = type_suffix<T>();
    define_moves(table, type);
    define_wrapping_arithmetic(table, type);
    define_order<T>(table, type);
    define<T, T>(table, "min" + type, [](T a, T b) { return std::min(a, b); });
    define<T, T>(table, "max" + type, [](T a, T b) { return std::max(a, b); });
    define<T, T>(table, "div" + type, [](T a, T b) { return require_quotient(a, b), a / b; });
    define<T, T>(table, "rem" + type, [](T a, T b) { return require_quotient(a, b), a % b; });
    define<T, T>(table, "mul.hi" + type, [](T a, T b) { return Product{a} * b >> bits_in<T>; });
    // Unlike C++, PTX defines a shift by more than the width: it shifts everything out.
    define<T, uint32_t>(table, "shr" + type,
                        [](T a, uint32_t b) { return Product{a} >> std::min(b, bits_in<T>); });
    if constexpr (sizeof(T) < sizeof(uint64_t)) {
        define<T, T>(table, "mul.wide" + type, [](T a, T b) { return bits_of(a) * bits_of(b); });
        define<T, T, uint64_t>(table, "mad.wide" + type,
                               [](T a, T b, uint64_t c) { return bits_of(a) * bits_of(b) + c; });
    }
    if constexpr (sizeof(T) >= sizeof(uint32_t)) {
        define<T, uint32_t, uint32_t>(table, "bfe" + type,
                                      [](T a, uint32_t b, uint32_t c) { return extract_field(a, b, c); });
    }
    if constexpr (std::is_signed_v<T>) {
        define<uint64_t>(table, "neg" + type, std::negate());
        define<T>(table, "abs" + type, [](T a) { return a < 0 ? -bits_of(a) : bits_of(a); });
    }
}

template <typename T>
void define_bits(Operations& table) {
    const std::string type = fmt::format(".b{}", bits_in<T>);
    define_moves(table, type);
    define_logic(table, type);
    define<T, T>(table, "setp.eq" + type, std::equal_to());
    define<T, T>(table, "setp.ne" + type, std::not_equal_to());
    define<uint64_t, uint32_t>(table, "shl" + type,
                               [](uint64_t a, uint32_t b) { return b < bits_in<T> ? a << b : 0; });
    if constexpr (sizeof(T) >= sizeof(uint32_t)) {
        define<T>(table, "popc" + type, [](T a) { return std::popcount(a); });
        define<T>(table, "clz" + type, [](T a) { return std::countl_zero(a); });
    }
}

template <typename From, typename... To>
void define_conversions_from(Operations& table) {
    (define<From>(table, "cvt" + type_suffix<To>() + type_suffix<From>(),
                  [](From a) { return static_cast<To>(a); }),
     ...);
    define<From>(table, "cvt.rn.f64" + type_suffix<From>(), [](From a) { return static_cast<double>(a); });
}

template <typename... Integers>
void define_conversions(Operations& table) {
    (define_conversions_from<Integers, Integers...>(table), ...);
}

void define_doubles(Operations& table) {
    define_moves(table, ".f64");
    define_order<double>(table, ".f64");
    // Without a rounding the assembler may fuse a product with a sum. Here each is rounded to nearest.
    for (const std::string type : {".f64", ".rn.f64"}) {
        define<double, double>(table, "add" + type, std::plus());
        define<double, double>(table, "sub" + type, std::minus());
        define<double, double>(table, "mul" + type, std::multiplies());
    }
    define<double, double>(table, "div.rn.f64", std::divides());
    define<double, double, double>(table, "fma.rn.f64",
                                   [](double a, double b, double c) { return std::fma(a, b, c); });
    define<double>(table, "neg.f64", std::negate());
    define<double>(table, "abs.f64", [](double a) { return std::abs(a); });
    // The unordered comparisons are true for NaN.
    define<double, double>(table, "setp.neu.f64", std::not_equal_to());
    define<double, double>(table, "setp.ltu.f64", [](double a, double b) { return !(a >= b); });
    define<double, double>(table, "setp.leu.f64", [](double a, double b) { return !(a > b); });
    define<double, double>(table, "setp.gtu.f64", [](double a, double b) { return !(a <= b); });
    define<double, double>(table, "setp.geu.f64", [](double a, double b) { return !(a < b); });
}

void unpack(const Instruction& instruction, const WarpRegisters& warp, LaneMask active) {
    for_each_lane(active, [&](unsigned lane) {
        const uint64_t both = warp[instruction.sources[0]][lane];
        warp[instruction.results[0]][lane] = both;
        warp[instruction.results[1]][lane] = both >> bits_in<uint32_t>;
    });
}

/// Each lane must name itself, and every lane that it names must be here with the same mask.
void require_members(const Register& masks, const WarpRegisters& warp, LaneMask active) {
    LaneMask checked = 0;
    for_each_lane(active, [&](unsigned lane) {
        if ((checked >> lane & 1) != 0) {
            return;
        }
        const auto named = static_cast<LaneMask>(masks[lane]);
        LaneMask agreeing = 0;
        for_each_lane(active, [&](unsigned other) {
            agreeing |= static_cast<LaneMask>(masks[other]) == named ? 1U << other : 0;
        });
        if (agreeing != (named & warp.present)) {
            throw KernelFault(
                fmt::format("a divergent shuffle or vote: the mask names lanes {:#010x}, but "
                            "lanes {:#010x} take part",
                            named, agreeing));
        }
        checked |= agreeing;
    });
}

enum class ShuffleMode { up, down, bfly, idx };

/// The lane whose value `lane` gets, or nothing if that is out of range. `control` holds the bits of a lane's
/// number that select its segment, and below them the clamp.
template <ShuffleMode mode>
std::optional<unsigned> shuffle_source(int lane, uint64_t operand, uint64_t control) {
    constexpr int lane_bits = warp_lanes - 1;
    const int b = static_cast<int>(operand & lane_bits);
    const int segment = static_cast<int>(control >> 8 & lane_bits);
    const int limit = (lane & segment) | (static_cast<int>(control & lane_bits) & ~segment);
    const int source = mode == ShuffleMode::up     ? lane - b
                       : mode == ShuffleMode::down ? lane + b
                       : mode == ShuffleMode::bfly ? lane ^ b
                                                   : (lane & segment) | (b & ~segment);
    const bool is_in_range = mode == ShuffleMode::up ? source >= limit : source <= limit;
    return is_in_range ? std::optional<unsigned>(source) : std::nullopt;
}

template <ShuffleMode mode>
void shuffle(const Instruction& instruction, const WarpRegisters& warp, LaneMask active) {
    const auto [offered, operand, control, members] = instruction.sources;
    require_members(warp[members], warp, active);
    // A copy, since the result may go to the same register.
    const Register values = warp[offered];
    for_each_lane(active, [&, operand = operand, control = control, members = members](unsigned lane) {
        const auto source =
            shuffle_source<mode>(static_cast<int>(lane), warp[operand][lane], warp[control][lane]);
        if (source && ((warp[members][lane] & active) >> *source & 1) == 0) {
            throw KernelFault(fmt::format("a divergent shuffle: lane {} reads lane {}, which takes no part",
                                          lane, *source));
        }
        warp[instruction.results[0]][lane] = values[source.value_or(lane)];
        warp[instruction.results[1]][lane] = source ? 1 : 0;
    });
}

void ballot(const Instruction& instruction, const WarpRegisters& warp, LaneMask active) {
    const Register& members = warp[instruction.sources[1]];
    require_members(members, warp, active);
    uint64_t votes = 0;
    for_each_lane(active, [&](unsigned lane) { votes |= (warp[instruction.sources[0]][lane] & 1) << lane; });
    for_each_lane(active, [&](unsigned lane) { warp[instruction.results[0]][lane] = votes & members[lane]; });
}

/// D = A B + C, where A is 8 x 4 and B is 4 x 8, spread over the lanes as in the ISA's "Matrix Fragments for
/// mma.m8n8k4 with .f64 floating point type".
void multiply_matrices(const Instruction& instruction, const WarpRegisters& warp, LaneMask active) {
    if (active != all_lanes) {
        throw KernelFault(fmt::format("a divergent matrix product: only lanes {:#010x} take part", active));
    }
    std::array<std::array<double, 4>, 8> a{};
    std::array<std::array<double, 8>, 4> b{};
    std::array<std::array<double, 8>, 8> c{};
    for (unsigned lane = 0; lane < warp_lanes; ++lane) {
        a[lane >> 2][lane % 4] = value_of<double>(warp[instruction.sources[0]][lane]);
        b[lane % 4][lane >> 2] = value_of<double>(warp[instruction.sources[1]][lane]);
        for (unsigned i = 0; i < 2; ++i) {
            c[lane >> 2][lane % 4 * 2 + i] = value_of<double>(warp[instruction.sources[2 + i]][lane]);
        }
    }
    for (unsigned row = 0; row < 8; ++row) {
        for (unsigned column = 0; column < 8; ++column) {
            for (unsigned k = 0; k < 4; ++k) {
                c[row][column] = std::fma(a[row][k], b[k][column], c[row][column]);
            }
            warp[instruction.results[column % 2]][4 * row + column / 2] = bits_of(c[row][column]);
        }
    }
}

Operations all_operations() {
    Operations table{
        {"mov.b64 unpack", {unpack, 1, 2}},
        {"shfl.sync.up.b32", {shuffle<ShuffleMode::up>, 4, 2}},
        {"shfl.sync.down.b32", {shuffle<ShuffleMode::down>, 4, 2}},
        {"shfl.sync.bfly.b32", {shuffle<ShuffleMode::bfly>, 4, 2}},
        {"shfl.sync.idx.b32", {shuffle<ShuffleMode::idx>, 4, 2}},
        {"vote.sync.ballot.b32", {ballot, 2}},
        {"mma.sync.aligned.m8n8k4.row.col.f64.f64.f64.f64", {multiply_matrices, 4, 2}},
    };
    define<uint32_t, uint64_t>(table, "mov.b64 pack",
                               [](uint32_t low, uint64_t high) { return high << bits_in<uint32_t> | low; });
    // A global address is the same in the generic space.
    define<uint64_t>(table, "cvta.to.global.u64", [](uint64_t a) { return a; });
    define<bool>(table, "mov.pred", [](bool a) { return a; });
    define_logic(table, ".pred");
    define_bits<std::uint16_t>(table);
    define_bits<uint32_t>(table);
    define_bits<uint64_t>(table);
    define_integer<std::int16_t>(table);
    define_integer<std::int32_t>(table);
    define_integer<std::int64_t>(table);
    define_integer<std::uint16_t>(table);
    define_integer<uint32_t>(table);
    define_integer<uint64_t>(table);
    define_conversions<std::int8_t, std::int16_t, std::int32_t, std::int64_t, std::uint8_t, std::uint16_t,
                       uint32_t, uint64_t>(table);
    define_doubles(table);
    return table;
}

}  // namespace

std::optional<KnownOperation> find_operation(const std::string& opcode) {
    static const Operations table = all_operations();
    const auto found = table.find(opcode);
    return found == table.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace jade::emulation::ptx
