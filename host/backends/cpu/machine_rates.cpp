#include "backends/cpu/machine_rates.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <vector>

#include "backends/cpu/aligned_array.hpp"
#include "backends/cpu/cache_lines.hpp"
#include "backends/cpu/vector_kernels.hpp"
#include "support/memory.hpp"
#include "support/stopwatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/machine_rates.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/simd_update-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace jade::HWY_NAMESPACE {

/// Returns how many multiply-adds it did, on registers alone. `result` keeps the compiler from dropping them.
double spin_multiply_adds(double factor, double& result) {
    constexpr Doubles tag;
    // This many independent sums keep two pipelines full, and fit in any instruction set's registers.
    constexpr std::size_t chains = 12;
    constexpr std::size_t turns = 1 << 16;
    const Vec scale = hn::Set(tag, factor);
    Vec sums[chains];
    for (std::size_t k = 0; k < chains; ++k) {
        sums[k] = hn::Set(tag, static_cast<double>(k));
    }
    for (std::size_t turn = 0; turn < turns; ++turn) {
#pragma GCC unroll 12
        for (Vec& sum : sums) {
            sum = hn::MulAdd(sum, scale, scale);
        }
    }
    for (const Vec& sum : sums) {
        result += hn::GetLane(sum);
    }
    return chains * turns * lanes;
}

std::size_t register_lanes() {
    return lanes;
}

}  // namespace jade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jade {

HWY_EXPORT(spin_multiply_adds);
HWY_EXPORT(register_lanes);

namespace {

/// The quickest of a few rounds, in each of which all threads work together.
double best_seconds(int threads, const std::function<void(int)>& work) {
    constexpr int most_rounds = 8;
    constexpr double budget_seconds = 0.04;
    double best = std::numeric_limits<double>::infinity();
    const Stopwatch whole;
    for (int round = 0; round < most_rounds && (round == 0 || whole.seconds() < budget_seconds); ++round) {
        const Stopwatch stopwatch;
        run_shares(threads, work);
        best = std::min(best, stopwatch.seconds());
    }
    return best;
}

double measure_bandwidth(int threads, double vector_bytes) {
    constexpr double mebibyte = 1 << 20;
    const double past_the_caches = std::clamp(8.0 * threads, 96.0, 512.0) * mebibyte;
    // With less than this a thread, the time would be that of waking it.
    const double least = threads * mebibyte / 4;
    const double bytes =
        std::min({std::max(vector_bytes, least), past_the_caches, available_memory().bytes / 8});
    const std::uint64_t count =
        pad_to_cache_lines(1 + static_cast<std::uint64_t>(bytes) / (2 * sizeof(double)));
    const AlignedArray x(count);
    const AlignedArray y(count);
    run_shares(threads, [&](int share) {
        const Range own = share_of_cache_lines(count, share, threads);
        std::fill(x.data() + own.begin, x.data() + own.end, 1.0);
        std::fill(y.data() + own.begin, y.data() + own.end, 1.0);
    });
    const double seconds = best_seconds(threads, [&](int share) {
        PartialSums sums;
        combine({.beta = 0.25, .gamma = -1}, x.data(), y.data(), share_of_cache_lines(count, share, threads),
                sums);
    });
    return 3 * sizeof(double) * static_cast<double>(count) / seconds;
}

}  // namespace

MachineRates measure_machine(int threads, double vector_bytes) {
    const auto spin = HWY_DYNAMIC_DISPATCH(spin_multiply_adds);
    std::vector<double> results(threads);
    std::vector<double> counts(threads);
    const double seconds =
        best_seconds(threads, [&](int share) { counts[share] = spin(0.5, results[share]); });
    return {.bytes = measure_bandwidth(threads, vector_bytes),
            .multiply_adds = threads * counts[0] / seconds,
            .lanes = static_cast<double>(HWY_DYNAMIC_DISPATCH(register_lanes)())};
}

}  // namespace jade
#endif
