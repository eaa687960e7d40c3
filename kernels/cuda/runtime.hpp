// The CUDA runtime as the kernels use it. Tests define CABSIM_CUDA_STAND_IN to compile the same
// sources for the host, against a header that supplies the built-in variables and `start_kernel`.
#pragma once

#ifdef CABSIM_CUDA_STAND_IN
#include CABSIM_CUDA_STAND_IN
#else
#include <cuda_runtime.h>
#include <curand_kernel.h>

#ifdef __CUDACC__
namespace cabsim::cuda {

template <class Arguments>
cudaError_t start_kernel(void (*kernel)(Arguments), unsigned blocks, unsigned threads,
                         const Arguments& arguments, bool /*threads_cooperate*/) {
  kernel<<<blocks, threads>>>(arguments);
  return cudaGetLastError();
}

}  // namespace cabsim::cuda
#endif
#endif

#include <string>

#include "cabsim/error.hpp"

namespace cabsim::cuda {

inline void check(cudaError_t status, const char* action) {
  if (status == cudaSuccess) return;
  throw Error("CUDA", std::string(action) + " failed: " + cudaGetErrorString(status),
              "run `cabsim devices --self-test`, or use --backend cpu");
}

}  // namespace cabsim::cuda
