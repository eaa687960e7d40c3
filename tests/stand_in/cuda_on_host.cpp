#include "tests/stand_in/cuda_on_host.hpp"

#define CABSIM_CUDA_STAND_IN "tests/stand_in/runtime.hpp"
#include "kernels/cuda/builtin_float32.cu"
#include "kernels/cuda/builtin_float64.cu"
#include "kernels/cuda/cuda_batch.cu"

namespace cabsim::testing {
namespace {

class CudaOnHost final : public Backend {
 public:
  explicit CudaOnHost(std::size_t free_bytes) : free_bytes_(free_bytes) {}

  [[nodiscard]] std::string name() const override { return "cuda on host"; }
  [[nodiscard]] std::string hardware() const override { return "none"; }
  [[nodiscard]] int workers() const override { return 1; }
  [[nodiscard]] BatchLimits limits() const override { return cuda::limits_for(free_bytes_); }
  [[nodiscard]] std::unique_ptr<Batch> make_batch(BatchSpec spec) const override {
    return cuda::make_cuda_batch(std::move(spec));
  }

 private:
  std::size_t free_bytes_;
};

}  // namespace

std::unique_ptr<Backend> make_cuda_on_host(std::size_t free_bytes) {
  return std::make_unique<CudaOnHost>(free_bytes);
}

math::Block<std::uint32_t> curand_words(std::uint64_t base_seed, std::uint32_t seed,
                                        math::Stream stream, int block, std::uint64_t round) {
  return cuda::CurandGenerator{base_seed, seed}(stream, block, round);
}

}  // namespace cabsim::testing
