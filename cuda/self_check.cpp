#include "cuda/self_check.hpp"

#include <fmt/core.h>

#include <cmath>
#include <compare>
#include <mutex>
#include <set>
#include <utility>

#include "backends/reference/reference_backend.hpp"
#include "cuda/device_operator.hpp"
#include "cuda/molecule_samples.hpp"
#include "cuda/opposite_spin_tables.hpp"
#include "cuda/pauli_kernel.hpp"
#include "cuda/self_check_samples.hpp"
#include "jade/error.hpp"

namespace jade::gpu {
namespace {

// Both tolerances are relative to a squared norm, and allow for sums that are rounded in another order.
constexpr double sample_tolerance = 1e-11;
constexpr double multivector_tolerance = 1e-10;

/// A pass cost so high that the Pauli kernel streams the flips that leave a tile, instead of making another
/// pass.
constexpr double prohibitive_pass_cost = 100;

/// Cuts the sample matrix into several panels.
constexpr std::uint64_t sample_panel_entries = 200;

/// What one passed check vouches for.
struct CheckedKernels {
    int device = 0;
    KernelSet kernels;
    int width = 1;
    bool wide_indices = false;
    // Some kernels have checks of their own, which serve every operator that runs them.
    int tile_bits = 0;
    enum class OnBlocks {
        none,
        sweep_and_same_spin,
        scalar_strips,
        tensor_strips
    } on_blocks = OnBlocks::none;

    auto operator<=>(const CheckedKernels&) const = default;
};

/// Returns, for each vector, its squared norm and then the sums of four steps: three with a product, which
/// alternate, and one without.
std::vector<std::vector<double>> exercise(Vectors& vectors, std::span<const Component> components,
                                          double constant) {
    std::vector<std::vector<double>> results;
    for (const double squared_norm : vectors.load(components)) {
        results.push_back({squared_norm});
    }
    for (Step step :
         {Step{0.3, 0.2, 0}, Step{0.25, -0.1, -1, true}, Step{0.1, 0.3, -0.5}, Step{0, 0.5, 0.75}}) {
        step.beta += step.alpha * constant;
        vectors.step(step);
        vectors.swap();
    }
    const std::vector<StepSums> sums = vectors.take_sums();
    for (std::size_t k = 0; k < sums.size(); ++k) {
        std::vector<double>& of_vector = results[k % results.size()];
        of_vector.insert(of_vector.end(), {sums[k].yy, sums[k].yx});
    }
    return results;
}

void require_equal(const std::vector<double>& found, const std::vector<double>& expected, int device) {
    for (std::size_t k = 0; k < expected.size(); ++k) {
        if (!(std::abs(found[k] - expected[k]) <= sample_tolerance * expected[0])) {
            throw Error(
                fmt::format("GPU {} failed its self-check: it gave {} where the reference gives {}. "
                            "Use --backend cpu, and please report this with the output of `jade info`",
                            device, found[k], expected[k]));
        }
    }
}

void compare_with_reference(const Sample& sample, int width, std::initializer_list<CudaSettings> trials) {
    const auto reference = make_reference_backend()->prepare(sample.for_reference);
    const std::vector<Sample::Twins>& states = sample.states;
    std::vector<std::vector<double>> expected;
    for (const Sample::Twins& state : states) {
        const Component twin{state.for_reference};
        expected.push_back(exercise(*reference->make_vectors(1), {&twin, 1}, {})[0]);
    }
    for (const CudaSettings& settings : trials) {
        const DeviceOperator device(sample.for_device, settings);
        for (std::size_t first = 0; first < states.size(); first += width) {
            std::vector<Component> components(width);
            for (std::size_t vector = 0; vector < components.size(); ++vector) {
                components[vector].state = states[(first + vector) % states.size()].for_device;
            }
            const auto found = exercise(*device.make_vectors(width), components,
                                        sample.for_device.constant + sample.for_device.shift);
            for (std::size_t vector = 0; vector < components.size(); ++vector) {
                require_equal(found[vector], expected[(first + vector) % states.size()], settings.device);
            }
        }
    }
}

/// Runs every loop of the Pauli kernel, and shared sweeps with one page of ops and with several.
void check_pauli_kernel(CudaSettings settings, int bits) {
    settings.tile_bits = bits;
    settings.small_pages = false;
    CudaSettings streamed = settings;
    streamed.pass_cost = prohibitive_pass_cost;
    settings.pass_cost = 0;
    settings.max_thread_blocks = 1;
    CudaSettings paged = settings;
    paged.small_pages = true;
    compare_with_reference(sample_of_every_op(bits), 1, {streamed, settings, paged});
}

/// The sizes of tile that the operator may use with these settings. It has none unless it is a Pauli sum.
std::vector<int> tile_sizes(const SpaceOperator& op, const CudaSettings& settings) {
    if (!std::holds_alternative<std::shared_ptr<const PauliSum>>(op.form)) {
        return {};
    }
    if (settings.tile_bits != 0) {
        return {settings.tile_bits};
    }
    return allows_large_tiles() ? std::vector{tile_bits, large_tile_bits} : std::vector{tile_bits};
}

}  // namespace

std::unique_ptr<Vectors> make_checked_multivector(const PreparedOperator& op, int width, bool is_real,
                                                  double norm_bound) {
    const auto last_sums = [&](Vectors& vectors, int count) {
        const RandomState state{{0, 0}, RandomState::Entries::signs, is_real};
        vectors.load(std::vector<Component>(count, {state}));
        vectors.step({.alpha = norm_bound > 0 ? 1 / norm_bound : 1, .beta = 1});
        return vectors.take_sums().back();
    };
    const StepSums expected = last_sums(*op.make_vectors(1), 1);
    auto multivector = op.make_vectors(width);
    if (const StepSums found = last_sums(*multivector, width);
        !(std::abs(found.yy - expected.yy) <= multivector_tolerance * expected.yy)) {
        throw Error(
            fmt::format("cuSPARSE gave {} for a block of vectors and {} for one of them alone. Update CUDA, "
                        "or use --backend cpu",
                        found.yy, expected.yy));
    }
    return multivector;
}

void require_trusted(const SpaceOperator& op, int width, const CudaSettings& settings) {
    static std::mutex mutex;
    static std::set<CheckedKernels> passed;

    const CheckedKernels key{.device = settings.device,
                             .kernels = kernels_of(op),
                             .width = width,
                             .wide_indices = settings.wide_indices};
    const std::lock_guard lock(mutex);
    const auto check_once = [](const CheckedKernels& checked, const auto& check) {
        if (!passed.contains(checked)) {
            check();
            passed.insert(checked);
        }
    };
    // One trial has several panels, and more work than thread blocks, as large jobs do.
    CudaSettings narrow = settings;
    narrow.max_thread_blocks = 1;
    narrow.panel_entries = sample_panel_entries;
    CudaSettings wide = settings;
    wide.max_thread_blocks = 0;
    check_once(key, [&] { compare_with_reference(sample_like(op), width, {narrow, wide}); });
    for (const int bits : tile_sizes(op, settings)) {
        check_once({.device = settings.device, .tile_bits = bits}, [&] { check_pauli_kernel(wide, bits); });
    }
    const auto* blocks = std::get_if<std::shared_ptr<const BlockOperator>>(&op.form);
    if (blocks == nullptr) {
        return;
    }
    using enum CheckedKernels::OnBlocks;
    const auto compare_each = [&](const std::vector<Sample>& samples) {
        for (const Sample& sample : samples) {
            compare_with_reference(sample, 1, {narrow});
        }
    };
    check_once({.device = settings.device, .on_blocks = sweep_and_same_spin}, [&] {
        compare_with_reference(sample_of_whole_bands(), 1, {wide});
        compare_each(samples_of_dense_matrices());
    });
    if (const BlockOperator& own = **blocks; own.moves_both_spins()) {
        // The real and the imaginary part have the same strips.
        const bool on_tensor_cores = fills_tensor_cores(
            own.real.opposite ? *own.real.opposite : own.imaginary.value().opposite.value(), *own.layout);
        check_once({.device = settings.device, .on_blocks = on_tensor_cores ? tensor_strips : scalar_strips},
                   [&] { compare_each(samples_of_every_strip(on_tensor_cores)); });
    }
}

}  // namespace jade::gpu
