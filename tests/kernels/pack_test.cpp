#include <gtest/gtest.h>

#include <numeric>

#include "kernels/simd/generator.hpp"

namespace cabsim::testing {
namespace {

template <class T>
class Packs : public ::testing::Test {
 protected:
  using Real = simd::Pack<T, xsimd::default_arch, 2>;

  /// The largest relative error over a geometric grid, in units of T's epsilon.
  template <class Found, class Exact>
  static double largest_error(double from, double to, Found found, Exact exact) {
    double worst = 0;
    for (int i = 0; i <= 2000; ++i) {
      const auto x = static_cast<T>(from * std::pow(to / from, i / 2000.0));
      const long double expected = exact(static_cast<long double>(x));
      worst = std::max(worst, static_cast<double>(
                                  std::abs((found(Real(x)).part[1].get(0) - expected) / expected)));
    }
    return worst / std::numeric_limits<T>::epsilon();
  }
};
using Precisions = ::testing::Types<float, double>;
TYPED_TEST_SUITE(Packs, Precisions, );

TYPED_TEST(Packs, ElementaryFunctionsAreAccurate) {
  EXPECT_LT(this->largest_error(
                1e-30, 0.9999, [](const auto& x) { return log(x); },
                [](const auto& x) { return std::log(x); }),
            4);
  for (const double sign : {-1, 1}) {
    EXPECT_LT(this->largest_error(
                  sign * 1e-20, sign * 0.99, [](const auto& x) { return log1p(x); },
                  [](const auto& x) { return std::log1p(x); }),
              4);
    EXPECT_LT(this->largest_error(
                  sign * 1e-20, sign * 80, [](const auto& x) { return exp(x); },
                  [](const auto& x) { return std::exp(x); }),
              4);
    EXPECT_LT(this->largest_error(
                  sign * 1e-20, sign * 80, [](const auto& x) { return expm1(x); },
                  [](const auto& x) { return std::expm1(x); }),
              4);
  }
}

TYPED_TEST(Packs, DrawTheScalarGeneratorsWords) {
  constexpr std::size_t lanes = TestFixture::Real::lanes;
  std::array<std::uint32_t, lanes> seeds{};
  std::iota(seeds.begin(), seeds.end(), 0xFFFFFF00U);
  const simd::PackGenerator<TypeParam, xsimd::default_arch, 2> generator(0x123456789ABCDEF,
                                                                         seeds.data());
  for (const std::uint64_t round : {0ULL, 77ULL, 5ULL << 32U}) {
    const auto packed = generator(math::Stream::cube, 9, round);
    std::array<std::array<typename simd::FloatBits<TypeParam, xsimd::default_arch>::Bits, lanes>, 4>
        words{};
    packed.x.store(words[0].data());
    packed.y.store(words[1].data());
    packed.z.store(words[2].data());
    packed.w.store(words[3].data());
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const auto one =
          math::Philox<std::uint32_t>(0x123456789ABCDEF, seeds[lane])(math::Stream::cube, 9, round);
      EXPECT_EQ(std::tuple(words[0][lane], words[1][lane], words[2][lane], words[3][lane]),
                std::tuple(one.x, one.y, one.z, one.w));
    }
  }
}

}  // namespace
}  // namespace cabsim::testing
