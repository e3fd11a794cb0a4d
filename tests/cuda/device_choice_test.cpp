// Which GPU a job gets, in which space, and what is left behind on the others.

#include <cuda.h>

#include "backends/backend_choice.hpp"
#include "backends/cuda_backend.hpp"
#include "cuda/driver_api.hpp"
#include "cuda/emulated_machine.hpp"
#include "cuda/runtime.hpp"
#include "engine/plan_impl.hpp"
#include "helpers/error_message.hpp"
#include "helpers/near.hpp"
#include "helpers/random_operators.hpp"
#include "helpers/scratch_folder.hpp"
#include "jade/error.hpp"

namespace jade::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// A process that has not used a GPU yet.
struct CudaDeviceChoice : EmulatedMachine {
    void SetUp() override {
        machine.devices = 3;
        for (const int device : {2, 1, 0}) {
            ASSERT_EQ(cudaSetDevice(device), cudaSuccess);
            ASSERT_EQ(cudaDeviceReset(), cudaSuccess);
        }
    }

    [[nodiscard]] std::vector<int> started() const {
        const auto get_state = reinterpret_cast<decltype(&cuDevicePrimaryCtxGetState)>(
            gpu::driver_symbol("cuDevicePrimaryCtxGetState"));
        std::vector<int> devices;
        for (int device = 0; device < machine.devices; ++device) {
            unsigned flags = 0;
            int is_active = 0;
            if (get_state(device, &flags, &is_active) == CUDA_SUCCESS && is_active != 0) {
                devices.push_back(device);
            }
        }
        return devices;
    }

    /// Leaves a job this much, beyond what jade keeps free on every GPU.
    void leave_room_for(std::size_t bytes) { machine.memory_bytes = (std::size_t{128} << 20) + bytes; }

    const Space gibibyte{.name = "space", .dimension = 1 << 26, .work = 1e10};
    /// From `plus` the full space is quickest, and takes 256 KiB. Each parity sector takes half of that.
    const Hamiltonian chain = Hamiltonian::load("xxz:14,delta=0.3,h=0.2,open");
    const RunOptions on_cpu{.backend = BackendChoice::cpu, .interval = Interval{-8, 8}};
    const RunOptions on_gpu{.backend = BackendChoice::cuda, .interval = on_cpu.interval};
};

TEST_F(CudaDeviceChoice, RejectedGpusAreReleased) {
    leave_room_for(1000);
    EXPECT_THAT(choose_backend({}, gibibyte).reason, HasSubstr("is free on GPU 0"));
    EXPECT_THAT(started(), IsEmpty());

    leave_room_for(std::size_t{2} << 30);
    machine.kernel_image_status = cudaErrorUnsupportedPtxVersion;
    EXPECT_THAT(choose_backend({}, gibibyte).reason, HasSubstr("has no code"));
    EXPECT_TRUE(choose_backend({.device = 1}, gibibyte).obstacle);
    EXPECT_THAT(started(), IsEmpty());

    machine.kernel_image_status = cudaSuccess;
    EXPECT_THAT(choose_backend({}, gibibyte).backend->description(), HasSubstr("GPU 0"));
    EXPECT_THAT(started(), ElementsAre(0));
}

TEST_F(CudaDeviceChoice, TheCallersContextAndCurrentDeviceSurviveARejection) {
    leave_room_for(1000);
    ASSERT_EQ(cudaSetDevice(1), cudaSuccess);
    const gpu::DeviceArray<double> callers(1, "a test's array");
    EXPECT_EQ(choose_backend({}, gibibyte).backend->name(), "cpu");
    EXPECT_THAT(started(), ElementsAre(1));
    EXPECT_EQ(current_cuda_device(), 1);
    EXPECT_EQ(machine.fault, "");
}

TEST_F(CudaDeviceChoice, AGpuThatAnotherPlanTookMeanwhileIsKept) {
    try_cuda_device(2, [&] {
        EXPECT_FALSE(choose_backend({.device = 2}, gibibyte).obstacle);
        return false;
    });
    EXPECT_THAT(started(), ElementsAre(2));
}

TEST_F(CudaDeviceChoice, ASmallGpuGetsSectorsWhereMainMemoryGetsTheFullSpace) {
    leave_room_for(250 << 10);
    const Moments expected = compute_moments(chain, "plus", 4, on_cpu);
    EXPECT_EQ(expected.run->dimension, 1 << 14);
    const Moments found = compute_moments(chain, "plus", 4, on_gpu);
    EXPECT_EQ(found.run->dimension, 1 << 13);
    EXPECT_THAT(found.values, all_near(expected.values, 1e-12));
}

TEST_F(CudaDeviceChoice, AutoSizesTheJobForWhereItRuns) {
    const auto choice = [](const char* model) {
        const Hamiltonian ring = Hamiltonian::load(model);
        PlanImpl plan(ring, {});
        plan.set_state(parse_state("plus", ring.data()), 100);
        const RunOutline outline = plan.outline();
        return outline.backend + (outline.space.name.starts_with("full space") ? ", whole" : ", in sectors");
    };
    leave_room_for(std::size_t{1} << 46);
    EXPECT_EQ(choice("heisenberg:40"), "cuda (emulated), whole");
    leave_room_for(60 << 20);
    EXPECT_EQ(choice("heisenberg:22"), "cuda (emulated), in sectors");
    leave_room_for(1000);
    EXPECT_EQ(choice("heisenberg:22"), "cpu, whole");
}

TEST_F(CudaDeviceChoice, ACheckpointKeepsItsSpaceInAnotherMemory) {
    leave_room_for(250 << 10);
    const ScratchFolder folder;
    const auto run = [&](RunOptions options, const char* file, std::size_t order) {
        options.checkpoint = folder / file;
        return compute_moments(chain, "plus", order, options);
    };
    run(on_gpu, "sectors", 2);
    const Moments resumed = run(on_cpu, "sectors", 6);
    EXPECT_EQ(resumed.run->dimension, 1 << 13);
    EXPECT_THAT(resumed.values, all_near(run(on_cpu, "whole", 6).values, 1e-12));
    EXPECT_THAT(message_of<ResourceError>([&] { return run(on_gpu, "whole", 8); }),
                HasSubstr("a run on the full space of 14 qubits needs"));
}

}  // namespace
}  // namespace jade::test
