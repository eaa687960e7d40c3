// One use of an operation, as its code sees it.
#pragma once

#include "cabsim/math/number.hpp"

namespace cabsim::formula {

/// Numbers the records of kernels/formula/operations.hpp. The order means nothing.
enum class Op : std::uint8_t {};

inline constexpr int most_operands = 5;

/// What is fixed when a formula is compiled. Each record says what these mean to it.
/// A matrix lies row after row.
struct Sizes {
  int rows = 1;
  int columns = 1;
  int inner = 1;
  int first = 0;
  int row_step = 0;
  int column_step = 0;

#ifndef __CUDACC_RTC__
  auto operator<=>(const Sizes&) const = default;
#endif
};

/// An array, or one number that stands for each of its coordinates.
template <class Real>
struct Spread {
  const Real* numbers;
  std::ptrdiff_t stride;

  CABSIM_HD const Real& operator[](int i) const { return numbers[i * stride]; }
};

struct Step {
  void* out;
  void* in[most_operands];  ///< spare ones repeat the first
  void* extra;              ///< scratch, or a second result
  Sizes sizes;
  std::uint8_t operands;
  std::uint8_t arrays;  ///< bit k: in[k] has more than one number

  template <class Real>
  [[nodiscard]] CABSIM_HD Real* result() const {
    return static_cast<Real*>(out);
  }
  template <class Real>
  [[nodiscard]] CABSIM_HD const Real* operand(int k) const {
    return static_cast<const Real*>(in[k]);
  }
  template <class Real>
  [[nodiscard]] CABSIM_HD Spread<Real> spread(int k) const {
    return {operand<Real>(k), (arrays >> k) & 1};
  }
};

}  // namespace cabsim::formula
