#include "host/formula/language/terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "host/support/limits.hpp"
#include "host/support/mismatch.hpp"

namespace cabsim::formula {

int size_of(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), 1, std::multiplies{});
}

std::string describe(const Shape& shape) {
  if (shape.empty()) return "a number";
  return shape.size() == 1 ? fmt::format("a vector of {}", shape[0])
                           : fmt::format("a {} × {} matrix", shape[0], shape[1]);
}

std::string Term::type() const {
  if (is_none()) return "None";
  if (is_tuple()) return fmt::format("a tuple of {}", items.size());
  if (!is_condition) return describe(shape);
  return shape.empty() ? "a condition" : describe(shape) + " conditions";
}

bool Term::is_shaped_like(const Term& other) const {
  return bool{value} == bool{other.value} && shape == other.shape &&
         std::ranges::equal(items, other.items, &Term::is_shaped_like);
}

const Argument& Argument::array(const std::string& user) const {
  if (value) return *this;
  site.refuse(fmt::format("{} needs a number or an array, and this is {}", user, type()),
              is_tuple() ? "write an array as [1, 0], or unpack the tuple as in a, b = …"
                         : "end the function with `return` and a value");
}

Value Argument::number(const std::string& user) const {
  if (array(user).shape.empty()) return value;
  refuse_shape(site, fmt::format("{} needs one number, and this is {}", user, type()),
               "reduce it with sum(x), norm(x) or dot(a, b), or take x[i]");
}

Value Argument::vector(const std::string& user) const {
  if (array(user).shape.size() == 1) return value;
  refuse_shape(site, fmt::format("{} needs a vector, and this is {}", user, type()),
               shape.empty() ? "multiply it by ones()" : "take a row, as X[i]");
}

Value Argument::vector(const std::string& user, int dimension) const {
  if (vector(user)->size == dimension) return value;
  refuse_shape(site, fmt::format("{} has {}, and the dimension is {}", user, type(), dimension),
               "give a number for each dimension, or build it from `index`");
}

int Argument::square_matrix(const std::string& user) const {
  if (array(user).shape.size() == 2 && shape[0] == shape[1] && shape[0] > 0) return shape[0];
  refuse_shape(site, fmt::format("{} needs a square matrix, and this is {}", user, type()),
               "make one with eye(n), diag(x) or outer(a, b)");
}

Term Argument::truth(const std::string& user) const {
  return {array(user).is_condition ? value : 1 - make<op::Equal>(value, 0), shape, true};
}

void refuse_shape(const Site& site, const std::string& cause, const std::string& fix) {
  try {
    site.refuse(cause, fix);
  } catch (const InputError& error) {
    throw Mismatch(error.what());
  }
}

Shape checked_shape(const std::vector<double>& lengths, const Site& site) {
  if (lengths.size() > 2)
    site.refuse("an array has at most two axes", "keep each matrix under a name of its own");
  double size = 1;
  for (const double length : lengths) {
    if (length < 0)
      refuse_shape(site, fmt::format("a length is {}", length), "use one of at least 0");
    size *= std::max(length, 1.0);
  }
  if (size > limits::formula_array) {
    refuse_shape(site,
                 fmt::format("the array would have {:.10g} numbers, and the limit is {}", size,
                             limits::formula_array),
                 "use a smaller one");
  }
  return {lengths.begin(), lengths.end()};
}

std::optional<Shape> common_shape(const Shape& a, const Shape& b) {
  Shape both = a.size() > b.size() ? a : b;
  const Shape& shorter = a.size() > b.size() ? b : a;
  auto length = both.rbegin();
  for (auto other = shorter.rbegin(); other != shorter.rend(); ++other, ++length) {
    if (*length == 1) *length = *other;
    if (*other != 1 && *other != *length) return std::nullopt;
  }
  return both;
}

Value broadcast(const Term& term, const Shape& shape) {
  const int size = term.value->size;
  if (size == 1 || size == size_of(shape)) return term.value;
  const bool is_column = term.shape.back() == 1;
  return take(term.value, {.rows = shape[0],
                           .columns = shape.back(),
                           .inner = size,
                           .row_step = is_column ? 1 : 0,
                           .column_step = is_column ? 0 : 1});
}

Term by_coordinate(const std::vector<Argument>& arguments, const std::string& user,
                   const Site& site, const std::function<Value(const std::vector<Value>&)>& build) {
  Shape shape;
  for (const Argument& argument : arguments) {
    const auto both = common_shape(shape, argument.array(user).shape);
    if (!both) {
      refuse_shape(
          site,
          fmt::format("{} cannot join {} and {}", user, describe(shape), describe(argument.shape)),
          "make their last lengths equal, or one of them 1, as x[:, None] has");
    }
    shape = checked_shape({both->begin(), both->end()}, site);
  }
  std::vector<Value> values;
  values.reserve(arguments.size());
  for (const Argument& argument : arguments) values.push_back(broadcast(argument, shape));
  return {spread(build(values), size_of(shape)), shape};
}

}  // namespace cabsim::formula
