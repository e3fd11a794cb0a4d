// One call: how much of the Neel state lies on the ground state of a 12-site Heisenberg ring?

#include <iostream>
#include <jade/jade.hpp>

int main() {
    try {
        const auto ring = jade::Hamiltonian::load("heisenberg:12");
        const jade::Moments moments = jade::compute_moments(ring, "neel", 400);
        const jade::Density density = jade::estimate_density(moments, {.method = jade::Method::jackson});
        const jade::WeightBounds weight = jade::weight_below(moments, -5.2);

        std::cout.precision(4);
        std::cout << "The weight below E = -5.2 is " << weight.lower << " to " << weight.upper << '\n';
        std::cout << "The density integrates to " << density.cumulative.back() << '\n';
    } catch (const jade::Error& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
