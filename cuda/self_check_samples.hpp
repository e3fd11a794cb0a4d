#pragma once

#include <compare>
#include <cstddef>
#include <vector>

#include "spaces/space.hpp"

namespace jade::gpu {

/// A tiny operator and some states, each as the device and as the reference takes it.
struct Sample {
    struct Twins {
        StateRecipe for_device;
        StateRecipe for_reference;
    };

    SpaceOperator for_device;
    SpaceOperator for_reference;
    std::vector<Twins> states;
};

/// The device and the reference both take `op` as it is.
[[nodiscard]] Sample with_a_random_state(const SpaceOperator& op);

/// A sample that goes through the same kernels as `op`.
[[nodiscard]] Sample sample_like(const SpaceOperator& op);

/// A real Pauli sum on two tiles of 2^bits doubles. If the flips between them are streamed, it has an op
/// of every kind.
[[nodiscard]] Sample sample_of_every_op(int bits);

/// A sector with more rows than a thread of the sweep takes, and with terms for each of the sweep's loops.
[[nodiscard]] Sample sample_of_whole_bands();

/// The properties of an operator that decide which kernels it runs. One sample vouches for all operators that
/// agree in them.
struct KernelSet {
    std::size_t form = 0;  ///< The index of the alternative in SpaceOperator::form.
    bool is_real = true;
    bool is_borrowed_matrix = false;
    bool has_exchange = false;
    bool moves_both_spins = false;
    bool has_cross_terms = false;

    auto operator<=>(const KernelSet&) const = default;
};

[[nodiscard]] KernelSet kernels_of(const SpaceOperator& op);

}  // namespace jade::gpu
