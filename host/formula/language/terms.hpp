// Values as the language sees them: with NumPy's shapes, on a graph that knows only sizes.
#pragma once

#include <functional>

#include "host/formula/graph/building.hpp"

namespace cabsim::formula {

/// No length for a number, one for a vector, and two for a matrix.
using Shape = std::vector<int>;

int size_of(const Shape& shape);
std::string describe(const Shape& shape);

struct Term {
  /// Only for a warning: that noise for each coordinate is added to a loss.
  enum class Source : std::uint8_t { other, loss, draw };

  Value value;  ///< none for a tuple, or for what a function without `return` gives
  Shape shape;
  bool is_condition = false;  ///< every number is 1 or 0
  std::vector<Term> items;    ///< of a tuple
  Source source = Source::other;

  [[nodiscard]] bool is_tuple() const { return !items.empty(); }
  [[nodiscard]] bool is_none() const { return !value && items.empty(); }
  /// "a number", "a 2 × 3 matrix", …
  [[nodiscard]] std::string type() const;
  /// Whether the shapes agree, in every item.
  [[nodiscard]] bool is_shaped_like(const Term& other) const;
};

/// Calls `visit` on each value of a term, with the same items of the others.
template <class Visit, class First, class... Other>
void each_leaf(Visit&& visit, First& first, Other&... others) {
  if (first.value) visit(first, others...);
  for (std::size_t k = 0; k < first.items.size(); ++k)
    each_leaf(visit, first.items[k], others.items[k]...);
}

struct Argument : Term {
  Site site;

  // Each refuses a value of another type. `user` names what needs it.
  const Argument& array(const std::string& user) const;
  [[nodiscard]] Value number(const std::string& user) const;
  [[nodiscard]] Value vector(const std::string& user) const;
  [[nodiscard]] Value vector(const std::string& user, int dimension) const;
  /// Returns the number of rows.
  int square_matrix(const std::string& user) const;
  /// 1 where it is not 0.
  [[nodiscard]] Term truth(const std::string& user) const;
};

/// Shapes may depend on the cell, so this is a Mismatch: another cell may be sound.
[[noreturn]] void refuse_shape(const Site& site, const std::string& cause, const std::string& fix);
/// Refuses one that is too large.
Shape checked_shape(const std::vector<double>& lengths, const Site& site);

/// By NumPy's broadcasting. Nothing, if they do not fit.
std::optional<Shape> common_shape(const Shape& a, const Shape& b);
/// One number is left to stand for all.
Value broadcast(const Term& term, const Shape& shape);

/// Broadcasts the arguments, and gives their values to `build`.
Term by_coordinate(const std::vector<Argument>& arguments, const std::string& user,
                   const Site& site, const std::function<Value(const std::vector<Value>&)>& build);

}  // namespace cabsim::formula
