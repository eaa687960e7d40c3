// The parts of an array that indices and slices name.
#pragma once

#include "host/formula/language/functions.hpp"

namespace cabsim::formula {

/// What stands between two commas of x[…].
struct Subscript {
  Site site;
  std::optional<Argument> index;                 ///< None adds an axis
  std::array<std::optional<Argument>, 3> slice;  ///< start, stop and step, without an index
};

class Part {
 public:
  /// The whole array.
  explicit Part(const Shape& shape);

  /// As x[…] does. It may be done again, as in x[i][j].
  void narrow(Context& context, const std::vector<Subscript>& subscripts);
  [[nodiscard]] Term read(const Term& array) const;
  /// The array with this part replaced.
  [[nodiscard]] Term written(const Term& array, const Argument& values) const;

 private:
  struct Axis {
    int length;
    int step;
  };

  void take_index(Context& context, const Argument& index, Axis axis);
  Axis take_slice(Context& context, const Subscript& subscript, Axis axis);
  [[nodiscard]] Shape shape() const;
  [[nodiscard]] Sizes sizes() const;

  int size_;
  int first_ = 0;
  Value offset_;  ///< never negative
  std::vector<Axis> axes_;
};

/// The place of an index in an axis, from 0. It is checked now if it can be, or else in the run.
Value position_in(Context& context, const Argument& index, int length);

Sizes diagonal_of(const Shape& matrix);

/// 0 or 1, from argument k or from `axis=`. Nothing, if it is left out.
std::optional<int> axis_of(const Invocation& call, std::size_t k, const Term& array);

/// Whether its second argument, the axis, is written as None. That flattens, whatever the default.
bool flattens(const Invocation& call);

}  // namespace cabsim::formula
