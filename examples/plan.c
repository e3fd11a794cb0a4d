/* A particle on a ring of 64 sites, from the caller's own arrays. */

#include <jade/jade.h>
#include <stdio.h>
#include <stdlib.h>

enum { sites = 64, entries = 3 * sites };

static void check(jade_status status) {
    if (status != JADE_OK) {
        fprintf(stderr, "%s\n", jade_error_message());
        exit(1);
    }
}

int main(void) {
    int row_start[sites + 1] = {0};
    int columns[entries];
    double values[entries];
    const double state[sites] = {1};
    for (int k = 0; k < entries; ++k) {
        columns[k] = (k / 3 + k % 3 + sites - 1) % sites;
        values[k] = k % 3 == 1 ? 0.25 : -1;
        row_start[k / 3 + 1] = k + 1;
    }

    jade_options* options = NULL;
    jade_hamiltonian* ring = NULL;
    jade_plan* plan = NULL;
    jade_moments* moments = NULL;
    check(jade_options_create(&options));
    check(jade_options_set(options, "threads", "1"));
    check(jade_options_set_interval(options, -2.5, 2.5));
    check(jade_hamiltonian_from_csr(sites, entries, row_start, columns, values, 0, &ring));
    check(jade_plan_create(ring, options, &plan));
    check(jade_plan_run_vector(plan, state, sites, 0, 4, &moments));
    for (int n = 0; n < jade_moments_count(moments); ++n) {
        printf("%.10f ", jade_moments_values(moments)[n]);
    }
    printf("\n");

    jade_moments_destroy(moments);
    jade_plan_destroy(plan);
    jade_hamiltonian_destroy(ring);
    jade_options_destroy(options);
    return 0;
}
