// A particle on a ring of 64 sites, from the caller's own arrays and then from the caller's own function.

#include <cstdio>
#include <jade/jade.hpp>
#include <vector>

namespace {

constexpr int sites = 64;

void print(const jade::Moments& moments) {
    for (const double value : moments.values) {
        std::printf("%.10f ", value);
    }
    std::printf("\n");
}

void run() {
    std::vector<int> row_start{0};
    std::vector<int> columns;
    std::vector<double> values;
    for (int site = 0; site < sites; ++site) {
        columns.insert(columns.end(), {(site + sites - 1) % sites, site, (site + 1) % sites});
        values.insert(values.end(), {-1, 0.25, -1});
        row_start.push_back(3 * (site + 1));
    }
    std::vector<double> state(sites);
    state[0] = 1;
    const jade::RunOptions options{.interval = jade::Interval{-2.5, 2.5}};

    jade::Plan plan(jade::Hamiltonian::from_csr({row_start, columns, values}), options);
    print(plan.run(state, 4));
    print(plan.extend(8));
    print(plan.run("index:5", 4));

    const auto ring = jade::Hamiltonian::from_function(sites, [](const double* x, double* y) {
        for (int site = 0; site < sites; ++site) {
            y[site] = 0.25 * x[site] - x[(site + sites - 1) % sites] - x[(site + 1) % sites];
        }
    });
    print(jade::compute_moments(ring, state, 4, options));
}

}  // namespace

int main() {
    try {
        run();
    } catch (const jade::Error& error) {
        std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
}
