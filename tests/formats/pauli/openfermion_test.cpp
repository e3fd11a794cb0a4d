#include "formats/pauli/openfermion.hpp"

#include <tuple>

#include "formats/reader_checks.hpp"

namespace jade::test {
namespace {

using testing::ElementsAre;
using Terms = std::vector<std::tuple<std::uint64_t, std::uint64_t, double>>;

constexpr const char* sample = "QubitOperator:\n-1.5 [] +\n(0.25+0j) [X0 Z2] +\n1e-05 [Y1]\n";

PauliSum sum_of(const std::string& text, const LoadOptions& options = {}) {
    return std::get<PauliSum>(read_text(read_openfermion, text, options).op);
}

Terms terms_of(const std::string& text, const LoadOptions& options = {}) {
    Terms terms;
    for (const PauliTerm& term : sum_of(text, options).terms) {
        terms.emplace_back(term.x.low_word(), term.z.low_word(), term.coefficient);
    }
    return terms;
}

TEST(OpenFermion, QubitZeroIsTheHighestBitUnlessToldOtherwise) {
    EXPECT_EQ(sum_of(sample).qubits, 3);
    EXPECT_EQ(sum_of(sample).constant, -1.5);
    EXPECT_EQ(terms_of(sample), (Terms{{0b010, 0b010, 1e-5}, {0b100, 0b001, 0.25}}));
    EXPECT_EQ(terms_of(sample, {.qubit0 = QubitOrder::right}),
              (Terms{{0b001, 0b100, 0.25}, {0b010, 0b010, 1e-5}}));
}

TEST(OpenFermion, IdleQubitsTakeTheHighestNumbers) {
    EXPECT_EQ(terms_of("1 [X0]", {.qubits = 3}), (Terms{{0b100, 0, 1}}));
    EXPECT_EQ(terms_of("1 [X0]", {.qubit0 = QubitOrder::right, .qubits = 3}), (Terms{{0b001, 0, 1}}));
    EXPECT_EQ(sum_of("1 [X0 I4]").qubits, 5);
    EXPECT_EQ(sum_of("1 [X0] + 0 [Z255]").qubits, 256);
}

TEST(OpenFermion, LayoutAndSpellingDoNotMatter) {
    for (const char* text : {"( 0.25 - 0j )[ Z2\n X0 ] + (1e-5 + 0J)[Y1]",
                             "# [Z7]\n\n+.25 [x0 z2] # first\n\n- -1D-5 [y1]\n# end",
                             "(0.25-100j) [X0 Z2] + 100j [X0 Z2] + 1e-5 [Y1] + [Z0] - [Z0]"}) {
        EXPECT_EQ(terms_of(text), terms_of(sample)) << text;
    }
}

TEST(OpenFermion, ARepeatedQubitIsMultipliedOut) {
    EXPECT_EQ(terms_of("1j [X0 Y0] + 2j [Y0 Z0] + 3j [Z0 X0]"), (Terms{{0, 1, -1}, {1, 0, -2}, {1, 1, -3}}));
    EXPECT_EQ(terms_of("1j [Y0 X0] + 2j [Z0 Y0] + 3j [X0 Z0]"), (Terms{{0, 1, 1}, {1, 0, 2}, {1, 1, 3}}));
    EXPECT_EQ(sum_of("2 [Y3 Y3]").constant, 2);
    EXPECT_EQ(sum_of("2 [Y3 Y3]").qubits, 4);
}

TEST(OpenFermion, ZeroIsTheEmptyOperator) {
    EXPECT_EQ(terms_of("0\n"), Terms());
    EXPECT_EQ(sum_of("QubitOperator:\n0").qubits, 1);
}

TEST(OpenFermion, FaultsAreNamedWithTheirLine) {
    expect_refusals(
        read_openfermion,
        {{"1 [Z0] +\n\n(1+2j) [X0 Y1]", "f:3: the operator is not Hermitian: the coefficient of [X0 Y1]"},
         {"1 [Z0] +\nnan [X0]", "f:2: 'nan' is not a finite number"},
         {"1 [Z0] +\n", "f:1: nothing follows the last '+', so the file was cut off"},
         {"1 [Z0] +\n2 [X0 Z", "f:2: the last term, '2 [X0 Z', has no closing ']', so the file was cut off"},
         {"1 [Z0] +\n...\n2 [X0]", "f:2: '...' stands for missing terms"},
         {"1 [Z0]\n2 [X0]", "f:2: expected '+' before the next term, but found '2 [X0]'"},
         {"0,5 [Z0]", "f:1: expected a coefficient and then '[', but found '0,5 [Z0]'"},
         {"2 + 0.5j [Z0]", "f:1: expected a coefficient"},
         {"2*theta [Z0]", "found '2*theta [Z0]'"},
         {"1 [Z0 W1]", "f:1: expected a factor such as X0, or ']', but found 'W1]'"},
         {"1 [Z256]", "f:1: qubit '256' is beyond the limit"},
         {"1 [Z99999999999999999999]", "is beyond the limit"},
         {"1 [0^ 1]", "f:1: the ladder operator '0^' is not read yet"},
         {"FermionOperator:\n1 []", "f:1: a FermionOperator is not read yet"}});
}

TEST(OpenFermion, OnlyACutJustAfterATermGoesUnnoticed) {
    for (const std::string& prefix : readable_prefixes(read_openfermion, sample)) {
        EXPECT_EQ(prefix[prefix.find_last_not_of(' ')], ']') << prefix;
    }
}

TEST(OpenFermion, IsToldFromOtherPackagesText) {
    std::vector<std::string> recognised;
    for (const char* text : {"0", "(2+0j) []", "# title\n1 [X0]", "[('ZX', (0.5+0j))]", "[('', [], 0.5)]",
                             "[0.5+0j] XIZ", "0.5 * I([0, 1])", "0.5 XZ"}) {
        if (looks_like_openfermion(TextFile("f", text))) {
            recognised.emplace_back(text);
        }
    }
    EXPECT_THAT(recognised, ElementsAre("0", "(2+0j) []", "# title\n1 [X0]"));
}

TEST(OpenFermion, RandomDamageIsHandled) {
    expect_damage_is_handled(read_openfermion, sample);
}

}  // namespace
}  // namespace jade::test
