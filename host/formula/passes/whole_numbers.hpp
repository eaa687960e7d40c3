// Which values are whole numbers, and how large they can get within the horizon.
#pragma once

#include "host/formula/graph/calculation.hpp"
#include "host/formula/graph/form.hpp"

namespace cabsim::formula {

/// float32 holds every whole number up to this.
inline constexpr double largest_narrow = 0x1p24;

struct Exactness {
  static constexpr double not_whole = -1;

  double bound = not_whole;  ///< on a whole number's size
  /// It is whole, or follows from whole numbers and from what the host works out, as n / 3 does.
  bool is_exact = false;
  bool is_large = false;  ///< it is exact, and float32 would lose a whole number's digits in it

  /// If it continues a kept or carried value v, its size is at most max(|v|, reset) + growth.
  Value continues;
  double reset = 0;
  double growth = 0;

  [[nodiscard]] bool is_whole() const { return bound >= 0; }
};

class WholeNumbers {
 public:
  /// The cell's first input must be T.
  WholeNumbers(const Form& form, Assumptions& assumptions);

  /// A constant is looked at only when it is asked about, since that ties the code to its kind.
  const Exactness& of(Value node);
  /// Whether all operands that give it their values are exact.
  bool has_exact_operands(Value node);
  [[nodiscard]] bool is_slot_large(int slot) const;

 private:
  double horizon();
  Exactness of_operation(Value node);
  Exactness work_out(Value node);
  bool raise(double& bound, Value variable, Value first, Value next, bool without_limit);

  const Form& form_;
  Assumptions& assumptions_;
  std::map<Value, Exactness> known_;
  std::map<int, double> slot_bounds_;
  std::map<Value, double> carried_bounds_;
};

}  // namespace cabsim::formula
