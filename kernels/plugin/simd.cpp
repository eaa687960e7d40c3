// Compiled once for each instruction set, with CABSIM_KERNELS naming the result.
#include "kernels/plugin/parts.hpp"
#include "kernels/simd/advance.hpp"

namespace cabsim::CABSIM_PLUGIN_NAMESPACE {

extern const simd::KernelPair CABSIM_KERNELS;
constinit const simd::KernelPair CABSIM_KERNELS = simd::kernels_for<Parts>();

}  // namespace cabsim::CABSIM_PLUGIN_NAMESPACE
