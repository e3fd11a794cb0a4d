#pragma once

#include <functional>
#include <memory>
#include <set>
#include <span>
#include <vector>

#include "backends/alternation.hpp"
#include "backends/distributed/row_moves.hpp"
#include "backends/step.hpp"
#include "model/operators/sparse_matrix.hpp"
#include "spaces/pauli_tiles/flip_groups.hpp"
#include "spaces/symmetry_blocks/window.hpp"
#include "support/ranks/communicator.hpp"

namespace jade {

/// out = alpha A in + beta in + gamma out for one piece A of an operator, on real arrays of one device. It
/// may return before the work is done. With `keep_sums`, the device keeps <out|out> and <out|in>.
using ShardKernel = std::function<void(const Step& step, const double* in, double* out, bool keep_sums)>;
using ShardKernelPtr = std::shared_ptr<const ShardKernel>;

[[nodiscard]] inline ShardKernelPtr kernel_from(ShardKernel kernel) {
    return std::make_shared<const ShardKernel>(std::move(kernel));
}

/// A kernel whose passes can be run one by one, as an Alternation does. A sweep that ends a step keeps its
/// sums on the device.
struct ShardPasses {
    std::vector<bool> is_tiled;  ///< For each pass.
    Alternation::Run run;
};

[[nodiscard]] inline ShardPasses as_one_pass(ShardKernelPtr kernel) {
    return {.is_tiled = {false}, .run = [kernel = std::move(kernel)](const Sweep& sweep) {
                (*kernel)(sweep.step, sweep.x, sweep.y, sweep.ends_step);
            }};
}

/// What a back end supplies so that its vectors can be spread over ranks. The device must outlive its
/// kernels.
class ShardDevice {
public:
    struct Sizes {
        int least_bits = 0;  ///< A Pauli kernel touches at least 2^least_bits doubles.
        int chunk_bits = 0;  ///< A chunk, of 2^chunk_bits doubles, is the amount worth sending at a time.
        bool likes_swizzling = false;  ///< Pauli kernels run faster on it; see pauli_tiles/swizzle.hpp.
        int host_threads = 1;          ///< For building tables.
    };

    virtual ~ShardDevice() = default;

    [[nodiscard]] virtual Sizes sizes() const = 0;

    [[nodiscard]] virtual std::shared_ptr<double> allocate(std::uint64_t count) = 0;
    virtual void zero(double* data, std::uint64_t count) = 0;
    virtual void upload(double* to, std::span<const double> from) = 0;
    virtual void download(std::span<double> to, const double* from) = 0;

    [[nodiscard]] virtual ShardKernelPtr flips(const FlipGroups& op) = 0;
    /// The same, pass by pass.
    [[nodiscard]] virtual ShardPasses flip_passes(const FlipGroups& op) = 0;
    /// For a complex matrix, real and imaginary parts alternate in the arrays.
    [[nodiscard]] virtual ShardKernelPtr matrix(std::shared_ptr<const SparseMatrix> op) = 0;
    /// `op` must be real and have no alpha-beta exchange. The device copies `op->real.columns`, so the caller
    /// may then free that matrix.
    [[nodiscard]] virtual ShardKernelPtr blocks(std::shared_ptr<const BlockOperator> op) = 0;
    /// The kernel ignores beta, and keeps no sums.
    [[nodiscard]] virtual ShardKernelPtr moves(RowMoves op) = 0;
    /// One kernel of the opposite-spin part for each window. The kernels take beta 0 and gamma 1, and keep no
    /// sums. `op` must outlive them.
    [[nodiscard]] virtual std::vector<ShardKernelPtr> windows(const BlockOperator& op,
                                                              const OppositeSpin& spins,
                                                              std::span<const Window> windows) = 0;

    /// y = beta x + gamma y over whole cache lines.
    virtual void combine(const Step& step, const double* x, double* y, std::uint64_t count,
                         bool keep_sums) = 0;

    /// Waits, and returns the sums kept since the last call, oldest first.
    [[nodiscard]] virtual std::vector<StepSums> take_sums() = 0;

    /// Names the ranks that this one will send to and receive from, before the vectors are allocated.
    /// Collective.
    virtual void connect(const std::set<int>& /*targets*/, const std::set<int>& /*sources*/) {}

    /// Runs `work`, which queues kernels, while the transfers are under way. The transfers see all earlier
    /// work, and later work sees what they received. `memory` owns the arrays that they touch. The transfers
    /// may go on after the call, so those arrays must then live until take_sums() or abandon().
    virtual void exchange(std::span<const Transfer> sends, std::span<const Transfer> receives,
                          const std::shared_ptr<void>& memory, const std::function<void()>& work) = 0;

    /// Ends the transfers that may still be under way after a failure. The caller must go on to throw.
    virtual void abandon() noexcept {}
};

}  // namespace jade
