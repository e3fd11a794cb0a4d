#include "cuda/block_step.hpp"

#include "backends/complex_step.hpp"
#include "cuda/block_tables.hpp"
#include "cuda/opposite_spin_tables.hpp"
#include "cuda/same_spin_tables.hpp"
#include "cuda/vector_kernels.hpp"
#include "spaces/symmetry_blocks/string_matrix.hpp"

namespace jade::gpu {
namespace {

/// A BlockProduct's tables on the device.
struct DeviceProduct {
    DeviceProduct(const BlockOperator& op, const BlockProduct& product, TableStore& store)
        : rows(upload_same_spin(product.rows, BlockSide::rows, *op.layout, store)),
          columns(upload_same_spin(product.columns, BlockSide::columns, *op.layout, store)),
          sweep(upload_block_tables(op, product, {.rows = !rows, .columns = !columns}, store)) {
        if (product.opposite) {
            opposite =
                upload_opposite_spin(*product.opposite, *op.layout, op.exchange != 0, std::nullopt, store);
        }
    }

    /// y += alpha (what the sweep leaves out) x.
    void enqueue_rest(const Queue& queue, double alpha, const StepOperands& operands) const {
        for (const auto& matrix : {rows, columns}) {
            if (matrix) {
                enqueue_same_spin(queue, *matrix, alpha, operands);
            }
        }
        if (opposite) {
            opposite->enqueue(queue, 0, alpha, operands);
        }
    }

    [[nodiscard]] bool is_all_swept() const { return !rows && !columns && !opposite; }

    std::optional<SameSpinTables> rows;
    std::optional<SameSpinTables> columns;
    BlockTables sweep;
    std::optional<OppositeSpinPlan> opposite;
};

class BlockStep final : public DeviceStep {
public:
    BlockStep(const BlockOperator& op, const Queue& queue)
        : op_(op), queue_(queue), store_(queue.stream), plane_doubles_(op.layout->dimension()) {
        add_part(op.real);
        if (op.imaginary) {
            add_part(*op.imaginary);
        }
    }

    [[nodiscard]] DeviceLayout layout() const override {
        return {.rows = plane_doubles_,
                .padded_doubles = plane_doubles_ * parts_.size(),
                .imaginary_plane = op_.imaginary ? plane_doubles_ : 0};
    }

    unsigned enqueue(const Step& step, const StepOperands& operands) override {
        unsigned thread_blocks = 0;
        for_each_real_product(op_, step, [&](int part, const Step& real_step, int from, int to) {
            const StepOperands planes{.x = operands.x + from * plane_doubles_,
                                      .y = operands.y + to * plane_doubles_,
                                      .partial_sums = operands.partial_sums};
            thread_blocks = enqueue_block_sweep(queue_, parts_[part].sweep, real_step, planes);
            parts_[part].enqueue_rest(queue_, real_step.alpha, planes);
        });
        if (op_.exchange != 0) {
            return add_transpose(1, operands);
        }
        if (op_.imaginary || !parts_[0].is_all_swept()) {
            // No single sweep saw all of the final y, so the dot products need a pass of their own.
            return enqueue_combine(queue_, layout(), 0, 1, operands);
        }
        return thread_blocks;
    }

    void constrain(double* x, StepSums* scratch) override {
        if (op_.exchange != 0) {
            add_transpose(0.5, {.x = x, .y = x, .partial_sums = scratch});
        }
    }

private:
    void add_part(const BlockProduct& product) {
        if (product.row_spin || product.column_spin) {
            add_part(with_string_matrices(product, *op_.layout, queue_.host_threads));
        } else {
            parts_.emplace_back(op_, product, store_);
        }
    }

    unsigned add_transpose(double scale, const StepOperands& operands) {
        const TransposeSum sum{.blocks = parts_[0].sweep.blocks,
                               .tiles = parts_[0].sweep.tiles,
                               .planes = static_cast<unsigned>(parts_.size()),
                               .plane_doubles = plane_doubles_,
                               .sign = static_cast<double>(op_.exchange),
                               .scale = scale};
        return enqueue_transpose_sum(queue_, sum, operands);
    }

    const BlockOperator& op_;
    const Queue& queue_;
    TableStore store_;
    std::uint64_t plane_doubles_;
    std::vector<DeviceProduct> parts_;  ///< The real part of H, and then its imaginary part if it has one.
};

}  // namespace

std::shared_ptr<DeviceStep> make_block_step(const BlockOperator& op, const Queue& queue) {
    return std::make_shared<BlockStep>(op, queue);
}

}  // namespace jade::gpu
