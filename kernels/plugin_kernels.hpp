#pragma once

#include "kernels/simd/kernel.hpp"

namespace cabsim {

namespace cuda {
struct KernelPair;
}

/// The kernels of one set of losses and scale learners. Those that were not built are null.
struct PluginKernels {
  const simd::KernelPair* portable = nullptr;
  const simd::KernelPair* avx2 = nullptr;
  const simd::KernelPair* avx512 = nullptr;
  const cuda::KernelPair* cuda = nullptr;
};

}  // namespace cabsim
