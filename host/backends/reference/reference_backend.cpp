#include "backends/reference/reference_backend.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "backends/reference/block_product.hpp"
#include "backends/reference/determinant_product.hpp"
#include "model/operators/borrowed_operator.hpp"
#include "model/operators/pauli_sum.hpp"
#include "model/operators/sparse_matrix.hpp"
#include "spaces/symmetry_blocks/string_matrix.hpp"
#include "support/combinations.hpp"
#include "support/compensated_sum.hpp"

namespace jade {
namespace {

using Vector = std::vector<Complex>;

std::size_t dimension_of(const PauliSum& sum) {
    return std::size_t{1} << sum.qubits;
}

std::size_t dimension_of(const SparseMatrix& matrix) {
    return matrix.rows;
}

std::size_t dimension_of(const Molecule& molecule) {
    return static_cast<std::size_t>(binomial(molecule.orbitals, molecule.alpha_electrons) *
                                    binomial(molecule.orbitals, molecule.beta_electrons));
}

std::size_t dimension_of(const BlockOperator& op) {
    return op.layout->dimension();
}

std::size_t dimension_of(const BorrowedOperator& op) {
    return op.rows;
}

/// y += alpha H x by the caller's function. A borrowed matrix never arrives here, because the reference back
/// end is given a copy of it. A real function is applied to the real and the imaginary part of x in turn.
void add_product(const BorrowedOperator& op, double alpha, const Vector& x, Vector& y) {
    if (op.is_complex) {
        Vector product(x.size());
        op.product(reinterpret_cast<const double*>(x.data()), reinterpret_cast<double*>(product.data()));
        std::ranges::transform(y, product, y.begin(),
                               [&](Complex old, Complex term) { return old + alpha * term; });
        return;
    }
    std::vector<double> part(x.size());
    for (const Complex unit : {Complex(1), Complex(0, 1)}) {
        std::vector<double> product(x.size());
        std::ranges::transform(x, part.begin(),
                               [&](Complex value) { return (value * std::conj(unit)).real(); });
        op.product(part.data(), product.data());
        std::ranges::transform(y, product, y.begin(),
                               [&](Complex old, double term) { return old + alpha * term * unit; });
    }
}

/// y += alpha H x, from Y = iXZ: a string takes |j> to i^(number of Y) (-1)^(bits of j under Z or Y) |j ^ x>.
void add_product(const PauliSum& sum, double alpha, const Vector& x, Vector& y) {
    constexpr std::array<Complex, 4> powers_of_i{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};
    for (const PauliTerm& term : sum.terms) {
        const Complex factor = alpha * term.coefficient * powers_of_i[term.y_count() % 4];
        for (std::uint64_t j = 0; j < x.size(); ++j) {
            const double sign = 1 - 2 * (std::popcount(j & term.z.low_word()) % 2);
            y[j ^ term.x.low_word()] += sign * factor * x[j];
        }
    }
}

void add_product(const SparseMatrix& matrix, double alpha, const Vector& x, Vector& y) {
    for (std::uint64_t row = 0; row < matrix.rows; ++row) {
        for (std::uint64_t k = matrix.row_start[row]; k < matrix.row_start[row + 1]; ++k) {
            const Complex entry(matrix.real[k], matrix.is_real() ? 0 : matrix.imaginary[k]);
            y[row] += alpha * entry * x[matrix.columns[k]];
        }
    }
}

double real_dot(const Vector& a, const Vector& b) {
    CompensatedSum sum;
    for (std::size_t i = 0; i < a.size(); ++i) {
        sum += (std::conj(a[i]) * b[i]).real();
    }
    return sum.value();
}

template <typename Form>
class ReferenceVectors final : public Vectors {
public:
    explicit ReferenceVectors(const Form& form) : form_(form), x_(dimension_of(form)), y_(x_.size()) {}

    std::vector<double> load(std::span<const Component> components) override {
        std::ranges::fill(x_, Complex());
        std::ranges::fill(y_, Complex());
        sums_.clear();
        if (components.empty()) {
            return {};
        }
        read_amplitudes(components[0].state, 0, x_);
        if (const Component::Part part = components[0].part; part != Component::Part::whole) {
            std::ranges::transform(x_, x_.begin(), [&](Complex value) {
                return part == Component::Part::real ? value.real() : value.imag();
            });
        }
        if constexpr (std::is_same_v<Form, BlockOperator>) {
            keep_symmetric_part(form_, x_);
        }
        return {real_dot(x_, x_)};
    }

    void step(const Step& step) override {
        for (std::size_t i = 0; i < x_.size(); ++i) {
            y_[i] = step.beta * x_[i] + step.gamma * y_[i];
        }
        if (step.alpha != 0) {
            add_product(form_, step.alpha, x_, y_);
        }
        sums_.push_back({.yy = real_dot(y_, y_), .yx = real_dot(y_, x_)});
    }

    void swap() override { x_.swap(y_); }

    std::vector<StepSums> take_sums() override { return std::exchange(sums_, {}); }

    [[nodiscard]] Range held_rows(std::size_t /*vector*/) const override { return {0, x_.size()}; }
    void read(Operand operand, std::size_t /*vector*/, std::uint64_t first, std::span<Complex> out) override {
        std::copy_n(&amplitudes(operand)[first], out.size(), out.begin());
    }
    void write(Operand operand, std::size_t /*vector*/, std::uint64_t first,
               std::span<const Complex> values) override {
        std::ranges::copy(values, &amplitudes(operand)[first]);
    }

private:
    Vector& amplitudes(Operand operand) { return operand == Operand::x ? x_ : y_; }

    const Form& form_;
    Vector x_;
    Vector y_;
    std::vector<StepSums> sums_;
};

class ReferenceOperator final : public PreparedOperator {
public:
    explicit ReferenceOperator(SpaceOperator op) : operator_(std::move(op)) {
        if (auto* blocks = std::get_if<std::shared_ptr<const BlockOperator>>(&operator_.form)) {
            BlockOperator stored = **blocks;
            stored.real = with_string_matrices(std::move(stored.real), *stored.layout, 1);
            if (stored.imaginary) {
                stored.imaginary = with_string_matrices(std::move(*stored.imaginary), *stored.layout, 1);
            }
            *blocks = std::make_shared<const BlockOperator>(std::move(stored));
        }
    }

    [[nodiscard]] std::unique_ptr<Vectors> make_vectors(int /*width*/) const override {
        return std::visit(
            []<typename Form>(const std::shared_ptr<const Form>& form) -> std::unique_ptr<Vectors> {
                return std::make_unique<ReferenceVectors<Form>>(*form);
            },
            operator_.form);
    }

private:
    SpaceOperator operator_;
};

class ReferenceBackend final : public Backend {
public:
    [[nodiscard]] std::string name() const override { return "reference"; }
    [[nodiscard]] std::string description() const override { return "serial, term by term"; }
    [[nodiscard]] bool uses_complex_vectors(const Space& /*space*/) const override { return true; }

    [[nodiscard]] std::unique_ptr<PreparedOperator> prepare(const SpaceOperator& op) const override {
        return std::make_unique<ReferenceOperator>(op);
    }
};

}  // namespace

std::unique_ptr<Backend> make_reference_backend() {
    return std::make_unique<ReferenceBackend>();
}

}  // namespace jade
