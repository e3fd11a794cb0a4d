#include "backends/cpu/cpu_backend.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "backends/cpu/block_kernel.hpp"
#include "backends/cpu/cpu_shard_device.hpp"
#include "backends/cpu/function_kernel.hpp"
#include "backends/cpu/host_vectors.hpp"
#include "backends/cpu/pauli_kernel.hpp"
#include "backends/cpu/row_kernel.hpp"
#include "backends/cpu/sliced_ell_kernel.hpp"
#include "backends/cpu/vector_kernels.hpp"
#include "support/overloaded.hpp"

namespace jade {
namespace {

class CpuOperator final : public PreparedOperator {
public:
    CpuOperator(SpaceOperator op, const CpuSettings& settings)
        : operator_(std::move(op)), settings_(settings) {}

    [[nodiscard]] int width_for(std::size_t vectors) const override {
        // Only the CSR kernel multiplies several vectors together.
        const auto* borrowed = std::get_if<std::shared_ptr<const BorrowedOperator>>(&operator_.form);
        const bool is_matrix = std::holds_alternative<std::shared_ptr<const SparseMatrix>>(operator_.form) ||
                               (borrowed != nullptr && (*borrowed)->matrix);
        return is_matrix ? multivector_width_for(vectors) : 1;
    }

    [[nodiscard]] std::unique_ptr<Vectors> make_vectors(int width) const override {
        const auto for_pauli_sum = [&](const std::shared_ptr<const PauliSum>& sum) {
            return make_pauli_kernel(*sum, settings_);
        };
        const auto for_matrix = [&](const std::shared_ptr<const SparseMatrix>& matrix) {
            return width == 1 && suits_sliced_ell(*matrix) ? make_sliced_ell_kernel(*matrix, settings_)
                                                           : make_row_kernel(*matrix, width, settings_);
        };
        const auto for_blocks = [&](const std::shared_ptr<const BlockOperator>& blocks) {
            return make_block_kernel(*blocks, settings_);
        };
        const auto for_borrowed = [&](const std::shared_ptr<const BorrowedOperator>& op) {
            return op->matrix ? make_row_kernel(*op->matrix, width, settings_)
                              : make_function_kernel(*op, settings_);
        };
        const auto for_molecule =
            [](const std::shared_ptr<const Molecule>& /*molecule*/) -> std::unique_ptr<StepKernel> {
            refuse_plain_molecule();
        };
        return make_host_vectors(
            std::visit(Overloaded{for_pauli_sum, for_matrix, for_blocks, for_borrowed, for_molecule},
                       operator_.form),
            settings_);
    }

private:
    SpaceOperator operator_;
    CpuSettings settings_;
};

class CpuBackend final : public Backend {
public:
    explicit CpuBackend(const CpuSettings& settings) : settings_(settings) {}

    [[nodiscard]] std::string name() const override { return "cpu"; }
    [[nodiscard]] int threads() const override { return settings_.threads; }
    [[nodiscard]] bool can_shard() const override { return true; }
    [[nodiscard]] int chunk_bits() const override { return cpu_chunk_bits(settings_); }

    [[nodiscard]] std::string description() const override {
        return fmt::format("{}, {} thread{}", instruction_set(), threads(), threads() == 1 ? "" : "s");
    }

    [[nodiscard]] std::unique_ptr<PreparedOperator> prepare(const SpaceOperator& op) const override {
        return std::make_unique<CpuOperator>(op, settings_);
    }

    [[nodiscard]] std::unique_ptr<ShardDevice> shard_device(
        const SpaceOperator& /*op*/, std::shared_ptr<Communicator> comm) const override {
        return make_cpu_shard_device(settings_, std::move(comm));
    }

private:
    CpuSettings settings_;
};

}  // namespace

CpuSettings CpuSettings::for_this_machine(int threads) {
    CpuSettings settings{.threads = threads};
#ifdef _SC_LEVEL2_CACHE_SIZE
    // The kernels size their tiles by the cache, so a reported size is trusted only within these limits.
    constexpr long min_cache_bytes = 256L << 10;
    constexpr long max_cache_bytes = 2L << 20;
    if (const long reported = sysconf(_SC_LEVEL2_CACHE_SIZE); reported > 0) {
        settings.cache_bytes = std::clamp(reported, min_cache_bytes, max_cache_bytes);
    }
#endif
    return settings;
}

std::unique_ptr<Backend> make_cpu_backend(const CpuSettings& settings) {
    return std::make_unique<CpuBackend>(settings);
}

}  // namespace jade
