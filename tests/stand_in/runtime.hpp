// Just enough of CUDA for g++ to compile and run the real kernel sources.
#pragma once

#define THRUST_DEVICE_SYSTEM THRUST_DEVICE_SYSTEM_CPP
#include <cuda_runtime.h>
#define QUALIFIERS static inline
#include <curand_kernel.h>
#include <thrust/copy.h>
#include <thrust/device_vector.h>
#include <thrust/tabulate.h>

#include "tests/stand_in/thread_block.hpp"

// NOLINTBEGIN(bugprone-reserved-identifier)
#undef __shared__
#undef __forceinline__
#undef __launch_bounds__
#define __shared__ static
#define __forceinline__ inline
#define __launch_bounds__(...)
#define __syncthreads cabsim::testing::ThreadBlock::barrier
#define __shfl_xor_sync(mask, value, distance) \
  cabsim::testing::ThreadBlock::exchange(value, distance)
// NOLINTEND(bugprone-reserved-identifier)
#define threadIdx cabsim::testing::ThreadBlock::thread
#define blockIdx cabsim::testing::ThreadBlock::block
#define blockDim cabsim::testing::ThreadBlock::size
#define cudaDeviceSynchronize() cudaSuccess
#define cudaGetErrorString(status) "a block's threads did not all reach the same barriers"

namespace cabsim::cuda {

template <class Arguments>
cudaError_t start_kernel(void (*kernel)(Arguments), unsigned blocks, unsigned threads,
                         const Arguments& arguments, bool threads_cooperate) {
  const bool in_step = testing::ThreadBlock::run_grid(blocks, threads, threads_cooperate,
                                                      [&] { kernel(arguments); });
  return in_step ? cudaSuccess : cudaErrorLaunchFailure;
}

}  // namespace cabsim::cuda
