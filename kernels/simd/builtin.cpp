// Compiled once for each instruction set, with CABSIM_KERNELS naming the result.
#include "kernels/simd/advance.hpp"

namespace cabsim::simd {

extern const KernelPair CABSIM_KERNELS;
constinit const KernelPair CABSIM_KERNELS = kernels_for<math::Builtin>();

}  // namespace cabsim::simd
