// A stand-in for NCCL's point-to-point calls, over MPI. It turns each way of misusing them into an error:
// calls outside a group, memory or a stream of another device, buffers that overlap, counts that differ
// between the two sides, two ranks on one GPU, and use after an abort. Like NCCL, it moves nothing until the
// stream runs.
//
// JADE_EMULATION_NCCL=absent hides the library, and =corrupt spoils what it delivers.

#include <mpi.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <map>
#include <set>
#include <string_view>
#include <utility>
#include <vector>

#include "cuda/nccl_api.hpp"
#include "emulation.hpp"
#include "jade/error.hpp"

struct ncclComm {
    MPI_Comm world = MPI_COMM_NULL;
    int device = 0;
    int size = 0;
};

namespace jade::emulation {
namespace {

struct Call {
    bool is_send;
    double* data;
    std::size_t count;
    int peer;
    ncclComm_t communicator;
    cudaStream_t stream;
};

constexpr std::string_view id_text = "made by rank 0";

int group_depth = 0;
std::vector<Call> group;
std::set<ncclComm_t> communicators;

bool is_set_to(std::string_view mode) {
    const char* setting = std::getenv("JADE_EMULATION_NCCL");
    return setting != nullptr && setting == mode;
}

int current_device() {
    int device = 0;
    cudaGetDevice(&device);
    return device;
}

ncclResult_t get_unique_id(ncclUniqueId* id) {
    id_text.copy(id->internal, id_text.size());
    return ncclSuccess;
}

ncclResult_t init_rank(ncclComm_t* communicator, int size, ncclUniqueId id, int rank) {
    int world_size = 0;
    int world_rank = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &world_size);
    MPI_Comm_rank(MPI_COMM_WORLD, &world_rank);
    if (size != world_size || rank != world_rank ||
        std::string_view(id.internal, id_text.size()) != id_text) {
        return ncclInvalidArgument;
    }
    const int device = current_device();
    std::vector<int> devices(size);
    MPI_Allgather(&device, 1, MPI_INT, devices.data(), 1, MPI_INT, MPI_COMM_WORLD);
    if (std::set(devices.begin(), devices.end()).size() != devices.size()) {
        return ncclInvalidUsage;
    }
    *communicator = *communicators.insert(new ncclComm{.device = device, .size = size}).first;
    MPI_Comm_dup(MPI_COMM_WORLD, &(*communicator)->world);
    ++machine().live_resources;
    return ncclSuccess;
}

ncclResult_t abort_communicator(ncclComm_t communicator) {
    if (communicators.erase(communicator) == 0) {
        return ncclInvalidArgument;
    }
    delete communicator;
    --machine().live_resources;
    return ncclSuccess;
}

ncclResult_t add_call(const Call& call, ncclDataType_t type) {
    const bool is_valid = communicators.contains(call.communicator) &&
                          call.communicator->device == current_device() && type == ncclDouble &&
                          call.peer >= 0 && call.peer < call.communicator->size &&
                          is_on_device(call.data, call.count * sizeof(double));
    const bool overlaps = std::ranges::any_of(group, [&](const Call& other) {
        return !(call.is_send && other.is_send) && call.data < other.data + other.count &&
               other.data < call.data + call.count;
    });
    if (!is_valid || overlaps || group_depth == 0 || (!group.empty() && group[0].stream != call.stream)) {
        return ncclInvalidUsage;
    }
    group.push_back(call);
    return ncclSuccess;
}

ncclResult_t send(const void* data, std::size_t count, ncclDataType_t type, int peer, ncclComm_t communicator,
                  cudaStream_t stream) {
    return add_call({true, static_cast<double*>(const_cast<void*>(data)), count, peer, communicator, stream},
                    type);
}

ncclResult_t receive(void* data, std::size_t count, ncclDataType_t type, int peer, ncclComm_t communicator,
                     cudaStream_t stream) {
    return add_call({false, static_cast<double*>(data), count, peer, communicator, stream}, type);
}

/// Through copies, as device memory is closed to MPI. Sends are synchronous, so one that nobody receives
/// never ends.
void deliver(const std::vector<Call>& calls) {
    if (!communicators.contains(calls[0].communicator)) {
        return;
    }
    std::vector<std::vector<double>> copies;
    std::vector<MPI_Request> requests(calls.size());
    for (std::size_t k = 0; k < calls.size(); ++k) {
        const Call& call = calls[k];
        std::vector<double>& copy = copies.emplace_back(call.data, call.data + call.count);
        const auto count = static_cast<int>(call.count);
        call.is_send
            ? MPI_Issend(copy.data(), count, MPI_DOUBLE, call.peer, 0, call.communicator->world, &requests[k])
            : MPI_Irecv(copy.data(), count, MPI_DOUBLE, call.peer, 0, call.communicator->world, &requests[k]);
    }
    for (std::size_t k = 0; k < calls.size(); ++k) {
        MPI_Status status{};
        MPI_Wait(&requests[k], &status);
        if (!calls[k].is_send) {
            int count = 0;
            MPI_Get_count(&status, MPI_DOUBLE, &count);
            machine().fault =
                std::cmp_equal(count, calls[k].count) ? machine().fault : "NCCL's two sides differ in count";
            copies[k].back() += is_set_to("corrupt") ? 1 : 0;
            std::ranges::copy(copies[k], calls[k].data);
        }
    }
}

ncclResult_t group_start() {
    ++group_depth;
    return ncclSuccess;
}

ncclResult_t group_end() {
    if (group_depth == 0) {
        return ncclInvalidUsage;
    }
    if (--group_depth > 0 || group.empty()) {
        return ncclSuccess;
    }
    cudaStream_t stream = group[0].stream;
    return enqueue(stream, [calls = std::exchange(group, {})] { deliver(calls); }) == cudaSuccess
               ? ncclSuccess
               : ncclUnhandledCudaError;
}

ncclResult_t get_async_error(ncclComm_t communicator, ncclResult_t* status) {
    *status = ncclSuccess;
    return communicators.contains(communicator) ? ncclSuccess : ncclInvalidArgument;
}

const char* error_string(ncclResult_t /*status*/) {
    return "refused by the emulation";
}

/// The cast fails to compile unless the stand-in has the real function's type.
template <typename Real>
void* as(Real function) {
    return reinterpret_cast<void*>(function);
}

}  // namespace
}  // namespace jade::emulation

void* jade::gpu::nccl_symbol(const char* name) {
    using namespace emulation;
    if (is_set_to("absent")) {
        throw ResourceError("NCCL cannot be loaded");
    }
    static const std::map<std::string_view, void*> functions{
        {"ncclGetUniqueId", as<decltype(&ncclGetUniqueId)>(get_unique_id)},
        {"ncclCommInitRank", as<decltype(&ncclCommInitRank)>(init_rank)},
        {"ncclCommAbort", as<decltype(&ncclCommAbort)>(abort_communicator)},
        {"ncclSend", as<decltype(&ncclSend)>(send)},
        {"ncclRecv", as<decltype(&ncclRecv)>(receive)},
        {"ncclGroupStart", as<decltype(&ncclGroupStart)>(group_start)},
        {"ncclGroupEnd", as<decltype(&ncclGroupEnd)>(group_end)},
        {"ncclCommGetAsyncError", as<decltype(&ncclCommGetAsyncError)>(get_async_error)},
        {"ncclGetErrorString", as<decltype(&ncclGetErrorString)>(error_string)},
    };
    return functions.at(name);
}
