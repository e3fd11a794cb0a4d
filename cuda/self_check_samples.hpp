#pragma once

#include <string>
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

/// One that goes through the same kernels as `op`.
[[nodiscard]] Sample sample_like(const SpaceOperator& op);

/// Equal for two operators if one sample vouches for both.
[[nodiscard]] std::string kernels_of(const SpaceOperator& op);

}  // namespace jade::gpu
