#include "cuda/device_operator.hpp"

#include "cuda/block_step.hpp"
#include "cuda/device_vectors.hpp"
#include "cuda/function_step.hpp"
#include "cuda/matrix_step.hpp"
#include "cuda/pauli_step.hpp"

namespace jade::gpu {
namespace {

/// A grid of this size is a whole number of waves, whether 2, 4 or 8 thread blocks are resident.
constexpr unsigned thread_blocks_per_multiprocessor = 8;

}  // namespace

std::unique_ptr<Queue> make_queue(const CudaSettings& settings) {
    select_device(settings.device);
    int multiprocessors = 0;
    check(cudaDeviceGetAttribute(&multiprocessors, cudaDevAttrMultiProcessorCount, settings.device),
          "asking about the device");
    auto queue = std::make_unique<Queue>(settings.stream);
    const unsigned full_grid = thread_blocks_per_multiprocessor * static_cast<unsigned>(multiprocessors);
    queue->max_thread_blocks = settings.max_thread_blocks != 0 ? settings.max_thread_blocks : full_grid;
    queue->host_threads = settings.host_threads;
    return queue;
}

DeviceOperator::DeviceOperator(const SpaceOperator& op, const CudaSettings& settings)
    : settings_(settings), queue_(make_queue(settings)) {
    std::visit([&](const auto& form) { prepare(*form); }, op.form);
}

void DeviceOperator::prepare(const PauliSum& sum) {
    auto step = std::make_shared<PauliStep>(sum, *queue_, settings_);
    settings_.tile_bits = step->passes().front().tile_bits;
    bytes_per_double_ = step->bytes_per_double();
    make_step_ = [step](unsigned /*width*/) { return step; };
}

void DeviceOperator::prepare(const SparseMatrix& matrix) {
    takes_multivectors_ = true;
    adopt(std::make_shared<const DeviceMatrix>(matrix, queue_->stream, settings_));
}

void DeviceOperator::prepare(const BorrowedOperator& op) {
    if (!op.matrix) {
        make_step_ = [this, &op](unsigned /*width*/) { return make_function_step(op, *queue_); };
        return;
    }
    // The caller's indices cannot be widened, so a matrix that would need that takes one vector at a time.
    takes_multivectors_ = op.matrix->columns.is_64_bit || !needs_wide_indices(op.rows);
    adopt(std::make_shared<const DeviceMatrix>(*op.matrix, queue_->stream, settings_));
}

void DeviceOperator::adopt(const std::shared_ptr<const DeviceMatrix>& matrix) {
    settings_.wide_indices = matrix->has_wide_indices;
    make_step_ = [this, matrix](unsigned width) { return make_matrix_step(matrix, width, *queue_); };
}

void DeviceOperator::prepare(const BlockOperator& blocks) {
    make_step_ = [step = make_block_step(blocks, *queue_)](unsigned /*width*/) { return step; };
}

void DeviceOperator::prepare(const Molecule& /*molecule*/) {
    refuse_plain_molecule();
}

std::unique_ptr<Vectors> DeviceOperator::make_vectors(int width) const {
    select_device(settings_.device);
    return make_device_vectors(make_step_(width), settings_.device, *queue_);
}

}  // namespace jade::gpu
