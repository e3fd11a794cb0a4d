#pragma once

#include <nccl.h>

namespace jade::gpu {

/// Finds a function in NCCL, which is loaded on first use. Throws a ResourceError if there is no such
/// library.
[[nodiscard]] void* nccl_symbol(const char* name);

}  // namespace jade::gpu

/// An NCCL function, with the type that its header declares.
#define JADE_NCCL(name) reinterpret_cast<decltype(&(name))>(::jade::gpu::nccl_symbol(#name))
