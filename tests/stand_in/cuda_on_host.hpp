#pragma once

#include "cabsim/math/philox.hpp"
#include "kernels/batch.hpp"

namespace cabsim::testing {

/// The CUDA back end's own sources, run on the host as if this much memory were free.
std::unique_ptr<Backend> make_cuda_on_host(std::size_t free_bytes = std::size_t{1} << 30U);

/// From cuRAND's device API, as the kernels call it.
math::Block<std::uint32_t> curand_words(std::uint64_t base_seed, std::uint32_t seed,
                                        math::Stream stream, int block, std::uint64_t round);

}  // namespace cabsim::testing
