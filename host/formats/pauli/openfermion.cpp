#include "formats/pauli/openfermion.hpp"

#include <fmt/core.h>

#include <cmath>
#include <complex>

#include "formats/numbers.hpp"
#include "formats/text_scanning.hpp"
#include "operators/pauli_sum_builder.hpp"

namespace jade {
namespace {

using Complex = std::complex<double>;

constexpr std::string_view comment_marks = "#";
constexpr std::string_view pauli_letters = "IXYZ";
constexpr std::string_view only_qubit_operators =
    "is not read yet. Map it to a QubitOperator first, with openfermion.jordan_wigner for fermions";

/// Takes a first line such as "QubitOperator:", and returns its first word.
std::optional<std::string_view> take_operator_type(std::string_view& rest) {
    for (const std::string_view type : {"QubitOperator", "IsingOperator", "FermionOperator", "BosonOperator",
                                        "QuadOperator", "MajoranaOperator"}) {
        const std::string_view word = rest.substr(0, type.size());
        if (take_prefix(rest, type)) {
            take_prefix(rest, ":");
            return word;
        }
    }
    return std::nullopt;
}

bool is_empty_operator(std::string_view rest) {
    if (!take_prefix(rest, "0")) {
        return false;
    }
    skip_space_and_comments(rest, comment_marks);
    return rest.empty();
}

/// Whether a line holds "[X0", "[3^" or "0.5 []", which other packages' lists do not.
bool holds_term(std::string_view line) {
    for (std::size_t open = line.find('['); open != std::string_view::npos; open = line.find('[', open + 1)) {
        const std::string_view before = trim(line.substr(0, open));
        std::string_view inside = trim(line.substr(open + 1));
        const bool is_pauli = inside.size() >= 2 && is_digit(inside[1]) &&
                              pauli_letters.find(to_upper(inside[0])) != std::string_view::npos;
        const bool is_identity =
            inside.starts_with(']') && (before.empty() || is_digit(before.back()) || before.ends_with('.') ||
                                        before.ends_with(')') || before.ends_with('j'));
        if (is_pauli || is_identity || (!take_while(inside, is_digit).empty() && inside.starts_with('^'))) {
            return true;
        }
    }
    return false;
}

/// A coefficient times a product of Pauli matrices.
struct Product {
    Complex coefficient;
    BitMask x;
    BitMask z;

    /// Multiplies on the right by pauli_letters[letter], using XY = iZ and its cyclic shifts.
    void multiply(int letter, int qubit) {
        const int held = x.test(qubit) ? (z.test(qubit) ? 2 : 1) : (z.test(qubit) ? 3 : 0);
        if (held != 0 && letter != 0 && held != letter) {
            coefficient *= Complex(0, letter == held % 3 + 1 ? 1 : -1);
        }
        if (letter == 1 || letter == 2) {
            x.flip(qubit);
        }
        if (letter == 2 || letter == 3) {
            z.flip(qubit);
        }
    }
};

///     sum         = term {sign term}
///     term        = [sign] [coefficient] "[" {letter qubit} "]"
///     coefficient = part | "(" [sign] part [sign part] ")"
///     part        = number ["j"]
class Parser {
public:
    Parser(const TextFile& file, PauliSumBuilder& builder)
        : file_(file), builder_(builder), rest_(file.text()), term_(rest_) {}

    void parse() {
        skip();
        if (const auto type = take_operator_type(rest_)) {
            if (!equals_ignoring_case(*type, "QubitOperator") &&
                !equals_ignoring_case(*type, "IsingOperator")) {
                file_.fail(*type, fmt::format("a {} {}", *type, only_qubit_operators));
            }
            skip();
        }
        if (is_empty_operator(rest_)) {
            return;
        }
        if (rest_.empty()) {
            file_.fail_cut_off(file_.last_character(), "there are no terms");
        }
        parse_term(take_sign().value_or(1));
        while (!rest_.empty()) {
            const std::optional<double> sign = take_sign();
            if (!sign) {
                // Two operators printed one after the other must not pass for their sum.
                fail_expecting("'+' before the next term",
                               "Join terms with '+', and keep one operator to a file");
            }
            if (rest_.empty()) {
                file_.fail_cut_off(file_.last_character(), *sign > 0 ? "nothing follows the last '+'"
                                                                     : "nothing follows the last '-'");
            }
            parse_term(*sign);
        }
    }

private:
    void skip() { skip_space_and_comments(rest_, comment_marks); }

    bool take(std::string_view token) {
        const bool is_next = take_prefix(rest_, token);
        skip();
        return is_next;
    }

    std::optional<double> take_sign() {
        if (take("+")) {
            return 1;
        }
        return take("-") ? std::optional(-1.0) : std::nullopt;
    }

    void parse_term(double sign) {
        line_ += std::ranges::count(between(term_, rest_), '\n');
        term_ = rest_;
        sign *= take_sign().value_or(1);
        Product product{.coefficient = sign * (rest_.starts_with('[') ? 1.0 : parse_coefficient())};
        if (!take("[")) {
            fail_in_coefficient();
        }
        while (!take("]")) {
            parse_factor(product);
        }
        builder_.add(product.x, product.z, product.coefficient, line_);
    }

    Complex parse_coefficient() {
        if (!take("(")) {
            return parse_part();
        }
        const double first_sign = take_sign().value_or(1);
        Complex value = first_sign * parse_part();
        if (const auto sign = take_sign()) {
            value += *sign * parse_part();
        }
        if (!take(")")) {
            fail_in_coefficient();
        }
        return value;
    }

    Complex parse_part() {
        const std::string_view start = rest_;
        const std::optional<double> value = take_real(rest_);
        if (!value) {
            fail_in_coefficient();
        }
        const std::string_view number = between(start, rest_);
        const double finite = std::isfinite(*value) ? *value : read_finite(file_, number);
        skip();
        return take("j") ? Complex(0, finite) : finite;
    }

    void parse_factor(Product& product) {
        std::string_view after = rest_;
        if (!take_while(after, is_digit).empty() && after.starts_with('^')) {
            file_.fail(rest_, fmt::format("the ladder operator {} {}",
                                          excerpt(between(rest_, after.substr(1))), only_qubit_operators));
        }
        after = rest_;
        const std::string_view symbol = take_first(after, 1);
        const std::string_view digits = take_while(after, is_digit);
        const std::size_t letter =
            digits.empty() ? std::string_view::npos : pauli_letters.find(to_upper(symbol[0]));
        if (letter == std::string_view::npos) {
            fail_expecting("a factor such as X0, or ']'", "Write a term like 0.5 [X0 Y1 Z2]");
        }
        const std::int64_t qubit = parse_integer(digits).value_or(max_qubits);
        if (qubit >= max_qubits) {
            file_.fail(digits, fmt::format("qubit {} is beyond the limit. Number the qubits from 0 to {}",
                                           excerpt(digits), max_qubits - 1));
        }
        product.multiply(static_cast<int>(letter), static_cast<int>(qubit));
        builder_.mention(static_cast<int>(qubit));
        rest_ = after;
        skip();
    }

    [[noreturn]] void fail_in_coefficient() {
        refuse_if_cut_off();
        rest_ = term_;
        fail_expecting("a coefficient and then '['",
                       "Write a number like 0.5, 0.5j or (0.5-1j), and start a comment with '#'");
    }

    [[noreturn]] void fail_expecting(std::string_view expected, std::string_view advice) {
        refuse_if_cut_off();
        const std::string_view found = take_line(rest_);
        file_.fail(found, fmt::format("expected {}, but found {}. {}", expected, excerpt(found), advice));
    }

    void refuse_if_cut_off() const {
        if (rest_.starts_with("...")) {
            file_.fail_cut_off(rest_, "'...' stands for missing terms");
        }
        const bool is_one_unclosed_line =
            term_.find(']') == std::string_view::npos && trim(term_).find('\n') == std::string_view::npos;
        if (rest_.empty() || (is_one_unclosed_line && term_.find_first_of("[(0123456789") == 0)) {
            file_.fail_cut_off(term_, fmt::format("the last term, {}, has no closing ']'", excerpt(term_)));
        }
    }

    const TextFile& file_;
    PauliSumBuilder& builder_;
    std::string_view rest_;
    std::string_view term_;  ///< From the start of the current term to the end of the text.
    std::uint64_t line_ = 1;
};

}  // namespace

bool looks_like_openfermion(const TextFile& file) {
    std::string_view rest = file.text();
    skip_space_and_comments(rest, comment_marks);
    if (is_empty_operator(rest) || take_operator_type(rest)) {
        return true;
    }
    rest = rest.substr(0, file.head().size());
    for (Record record; take_record(rest, comment_marks, record);) {
        if (holds_term(record.text)) {
            return true;
        }
    }
    return false;
}

HamiltonianData read_openfermion(const TextFile& file, const LoadOptions& options) {
    PauliSumBuilder builder(file.name());
    Parser(file, builder).parse();
    HamiltonianData data{.qubit0 = options.qubit0.value_or(QubitOrder::left),
                         .qubit0_reason = "as OpenFermion reads it",
                         .kind = "OpenFermion text"};
    data.op = builder.finish(options.qubits.value_or(builder.qubits_needed()), data.qubit0, data.notes);
    return data;
}

}  // namespace jade
