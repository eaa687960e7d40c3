#include "kernels/cuda/advance.cuh"
#include "kernels/plugin/parts.hpp"

namespace cabsim::CABSIM_PLUGIN_NAMESPACE {

extern const cuda::KernelPair cuda_kernels;
const cuda::KernelPair cuda_kernels{cuda::launch_learner<Parts, float>,
                                    cuda::launch_learner<Parts, double>};

}  // namespace cabsim::CABSIM_PLUGIN_NAMESPACE
