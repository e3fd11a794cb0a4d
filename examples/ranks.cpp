// The even and the odd ranks each share one job: mpirun -n 4 ./ranks

#include <mpi.h>

#include <cstdio>
#include <jade/jade.hpp>

int main(int argc, char** argv) {
    int provided = 0;
    int rank = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm half = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);

    int code = 0;
    try {
        jade::Plan plan(jade::Hamiltonian::load("heisenberg:16"), {.communicator = MPI_Comm_c2f(half)});
        const jade::Moments moments = plan.run(rank % 2 == 0 ? "neel" : "occ:0,1,2,3,4,5,6,7", 20);
        const double mean = moments.interval.centre() + moments.interval.half_width() * moments.values[1];
        std::printf("rank %d: mean energy %.8f\n", rank, mean);
    } catch (const jade::Error& error) {
        std::fprintf(stderr, "%s\n", error.what());
        code = 1;
    }
    MPI_Finalize();
    return code;
}
