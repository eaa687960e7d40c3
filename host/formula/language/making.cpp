// The functions that make arrays, or rearrange them.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/formula/language/functions.hpp"
#include "host/formula/language/parts.hpp"

namespace cabsim::formula {
namespace {

Function filled_with(double number, const char* usage) {
  return {{0, 2, usage}, [number](const Invocation& call) {
            const Shape shape =
                call.arguments.empty() ? Shape{call.context.dimension()} : call.shape_given();
            return Term{call.graph.literal(number, size_of(shape)), shape};
          }};
}

Term with_diagonal(Value diagonal, const Shape& shape) {
  const Value zeros = diagonal.graph().literal(0, size_of(shape));
  return {put(zeros, diagonal, diagonal_of(shape)), shape};
}

Term eye(const Invocation& call) {
  Shape shape = call.shape_given();
  shape = checked_shape({1.0 * shape.front(), 1.0 * shape.back()}, call.site);
  return with_diagonal(call.graph.literal(1), shape);
}

Term diag(const Invocation& call) {
  const Argument& x = call[0];
  if (x.shape.size() == 2) {
    const Sizes part = diagonal_of(x.shape);
    return {take(x.value, part), {part.columns}};
  }
  const double n = x.vector(call.name)->size;
  return with_diagonal(x.value, checked_shape({n, n}, call.site));
}

Term arange(const Invocation& call) {
  std::vector<double> bounds;
  bounds.reserve(3);
  for (const Argument& one : call.arguments)
    bounds.push_back(call.context.fixed(one, "a bound of arange"));
  if (bounds.size() == 1) bounds.insert(bounds.begin(), 0);
  const double step = bounds.size() > 2 ? bounds[2] : 1;
  const double count = std::ceil((bounds[1] - bounds[0]) / step);
  if (std::isnan(count) || step == 0)
    refuse_shape(call.site, "arange has no end", "give it finite bounds, and a step that is not 0");
  const Shape shape = checked_shape({std::max(count, 0.0)}, call.site);
  std::vector<double> numbers(static_cast<std::size_t>(shape[0]));
  for (std::size_t i = 0; i < numbers.size(); ++i)
    numbers[i] = bounds[0] + static_cast<double>(i) * step;
  return {call.graph.table(std::move(numbers)), shape};
}

Term outer(const Invocation& call) {
  const Value a = call[0].value;
  const Value b = call[1].value;
  const Shape shape = checked_shape({1.0 * a->size, 1.0 * b->size}, call.site);
  return {product(a, b, 1), shape};
}

/// End to end, along the first axis.
Value joined(Graph& graph, const std::vector<Value>& parts, int size) {
  std::vector<double> literals;
  for (const Value part : parts)
    literals.insert(literals.end(), part->size, part.literal().value_or(0));
  Value whole = graph.table(std::move(literals));
  int first = 0;
  for (const Value part : parts) {
    if (!part.literal()) whole = put(whole, part, run_of(first, part->size, size));
    first += part->size;
  }
  return whole;
}

Term concatenation(const Invocation& call, std::vector<Term> parts, bool is_by_columns) {
  std::vector<Value> values;
  double length = 0;
  for (Term& part : parts) {
    if (is_by_columns) part = transpose_of(part);
    const Shape& first = parts.front().shape;
    if (part.shape.empty() || part.shape.size() != first.size() ||
        (first.size() == 2 && part.shape[1] != first[1])) {
      refuse_shape(call.site, fmt::format("{} cannot be joined to the others", part.type()),
                   "join vectors, or matrices that agree in their other length. [x] makes a vector "
                   "of a number");
    }
    length += part.shape[0];
    values.push_back(part.value);
  }
  std::vector<double> lengths(parts.front().shape.begin(), parts.front().shape.end());
  lengths[0] = length;
  const Shape shape = checked_shape(lengths, call.site);
  const Term whole{joined(call.graph, values, size_of(shape)), shape,
                   std::ranges::all_of(parts, &Term::is_condition)};
  return is_by_columns ? transpose_of(whole) : whole;
}

Term concatenate(const Invocation& call) {
  const Argument& parts = call.arguments[0];
  if (!parts.is_tuple())
    parts.site.refuse("concatenate needs a list of arrays", "write concatenate([a, b])");
  const Argument first{parts.items.front(), parts.site};
  std::vector<Term> items = parts.items;
  if (flattens(call)) {
    for (Term& item : items) item.shape = {Argument{item, parts.site}.array(call.name).value->size};
  }
  return concatenation(call, items, axis_of(call, 1, first.array(call.name)).value_or(0) == 1);
}

/// A part of the array laid twice, so that the shift may differ by round or seed.
Term roll(const Invocation& call) {
  const Argument& x = call[0];
  const Argument* shift = call.optional(1, "shift");
  if (shift == nullptr) call.site.refuse("roll needs a shift", "write roll(x, 1)");
  const auto axis = axis_of(call, 2, x);
  const Term lines = axis == 1 ? transpose_of(x) : Term{x};
  const int size = x.value->size;
  if (size == 0) return x;
  const int length = axis ? lines.shape[0] : size;
  const Value start = position_in(
      call.context, {{make<op::Modulo>(-shift->number("a shift"), length)}, shift->site}, length);
  const Value twice = joined(call.graph, {lines.value, lines.value}, 2 * size);
  const Term rolled{take(twice, run_of(0, size, 2 * size), start * (1.0 * size / length)),
                    lines.shape, x.is_condition};
  return axis == 1 ? transpose_of(rolled) : rolled;
}

Term length_of(const Invocation& call) {
  const Argument& x = call.arguments[0];
  if (x.is_tuple()) return {call.graph.literal(static_cast<double>(x.items.size()))};
  if (call[0].shape.empty()) refuse_shape(x.site, "a number has no length", "give len an array");
  return {call.graph.literal(
      x.shape == Shape{call.context.dimension()} ? call.context.whole_dimension() : x.shape[0])};
}

}  // namespace

Term array_of(const Invocation& list) {
  std::vector<Value> values;
  std::vector<double> lengths{static_cast<double>(list.arguments.size())};
  for (const Argument& item : list.arguments) {
    if (item.array("a list").shape != list.arguments.front().shape) {
      refuse_shape(item.site,
                   fmt::format("this is {}, and the list's first item is {}", item.type(),
                               list.arguments.front().type()),
                   "give the items one shape, or join them with concatenate([a, b])");
    }
    values.push_back(item.value);
  }
  if (!values.empty()) lengths.insert(lengths.end(), list[0].shape.begin(), list[0].shape.end());
  const Shape shape = checked_shape(lengths, list.site);
  return {joined(list.graph, values, size_of(shape)), shape,
          !values.empty() && std::ranges::all_of(list.arguments, &Term::is_condition)};
}

Functions making_functions() {
  return {{"zeros", filled_with(0, "zeros() for d coordinates, zeros(n) or zeros(n, m)")},
          {"ones", filled_with(1, "ones() for d coordinates, ones(n) or ones(n, m)")},
          {"eye", {{1, 2, "eye(n)"}, eye}},
          {"arange", {{1, 3, "arange(stop), or arange(start, stop, step)"}, arange}},
          {"diag", {{1, 1, "diag(x)"}, diag}},
          {"outer", {{2, 2, "outer(a, b)"}, outer}},
          {"concatenate", {{1, 2, "concatenate([a, b], axis=0)", {"axis"}}, concatenate}},
          {"roll", {{1, 3, "roll(x, shift, axis=0)", {"shift", "axis"}}, roll}},
          {"len", {{1, 1, "len(x)"}, length_of}}};
}

}  // namespace cabsim::formula
