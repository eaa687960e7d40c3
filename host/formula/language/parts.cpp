#include "host/formula/language/parts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/formula/language/ranges.hpp"

namespace cabsim::formula {

Part::Part(const Shape& shape) : size_(size_of(shape)) {
  for (std::size_t k = 0; k < shape.size(); ++k)
    axes_.push_back({shape[k], k + 1 < shape.size() ? shape.back() : 1});
}

void Part::narrow(Context& context, const std::vector<Subscript>& subscripts) {
  std::vector<Axis> left;
  auto axis = axes_.begin();
  for (const Subscript& one : subscripts) {
    if (one.index && one.index->is_none()) {
      left.push_back({1, 1});
      continue;
    }
    if (axis == axes_.end()) {
      refuse_shape(one.site, "there are too many indices for " + describe(shape()),
                   "give a vector one index, and a matrix one or two");
    }
    if (one.index) {
      take_index(context, *one.index, *axis++);
    } else {
      left.push_back(take_slice(context, one, *axis++));
    }
  }
  left.insert(left.end(), axis, axes_.end());
  axes_ = std::move(left);
  const Shape lengths = shape();
  checked_shape({lengths.begin(), lengths.end()}, subscripts.front().site);
}

void Part::take_index(Context& context, const Argument& index, Axis axis) {
  if (index.is_condition || !index.array("an index").shape.empty()) {
    index.site.refuse("an index is one whole number, and this is " + index.type(),
                      "use a slice, a loop, or where(condition, a, b)");
  }
  Value place = position_in(context, index, axis.length);
  if (axis.step < 0) {
    first_ += (axis.length - 1) * axis.step;
    place = (axis.length - 1) - place;
  }
  place = place * std::abs(axis.step);
  offset_ = offset_ ? offset_ + place : place;
}

/// As Python's `slice.indices`.
Part::Axis Part::take_slice(Context& context, const Subscript& subscript, Axis axis) {
  const auto given = [&](std::size_t k) -> std::optional<double> {
    const auto& bound = subscript.slice.at(k);
    if (!bound || bound->is_none()) return std::nullopt;
    return context.fixed_whole(*bound, "a slice's bound");
  };
  const double step = given(2).value_or(1);
  if (step == 0)
    refuse_shape(subscript.site, "the slice's step is 0", "use another, or leave it out");
  const double n = axis.length;
  const double low = step > 0 ? 0 : -1;
  const auto clamped = [&](std::optional<double> bound, bool is_low) {
    if (!bound) return is_low ? low : low + n;
    return std::clamp(*bound < 0 ? *bound + n : *bound, low, low + n);
  };
  const double start = clamped(given(0), step > 0);
  const auto count =
      static_cast<int>(std::max(std::ceil((clamped(given(1), step < 0) - start) / step), 0.0));
  if (count > 0) first_ += static_cast<int>(start) * axis.step;
  return {count, count > 1 ? static_cast<int>(step) * axis.step : 1};
}

Shape Part::shape() const {
  Shape lengths;
  for (const Axis& axis : axes_) lengths.push_back(axis.length);
  return lengths;
}

Sizes Part::sizes() const {
  Sizes part = run_of(first_, axes_.empty() ? 1 : axes_.back().length, size_);
  if (!axes_.empty()) part.column_step = axes_.back().step;
  if (axes_.size() == 2) {
    part.rows = axes_.front().length;
    part.row_step = axes_.front().step;
  }
  return part;
}

Term Part::read(const Term& array) const {
  return {take(array.value, sizes(), offset_), shape(), array.is_condition};
}

Term Part::written(const Term& array, const Argument& values) const {
  Term given =
      array.is_condition ? values.truth("an assignment") : Term{values.array("an assignment")};
  while (given.shape.size() > axes_.size() && given.shape.front() == 1)
    given.shape.erase(given.shape.begin());
  if (common_shape(given.shape, shape()) != shape()) {
    refuse_shape(
        values.site,
        fmt::format("this is {}, and its place holds {}", values.type(), describe(shape())),
        "give it that shape, or one number");
  }
  return {put(array.value, broadcast(given, shape()), sizes(), offset_), array.shape,
          array.is_condition};
}

Value position_in(Context& context, const Argument& index, int length) {
  const auto range = range_of(index.value);
  if (range && range->low >= 0 && range->high < length) return index.value;
  if (length == 0) refuse_shape(index.site, "the array is empty", "give it a length above 0");
  index.value.graph().site = index.site;
  const Value place = make<op::Position>(index.value, length);
  context.require(place, index.site);
  return place;
}

Sizes diagonal_of(const Shape& matrix) {
  return {
      .columns = std::ranges::min(matrix), .inner = size_of(matrix), .column_step = matrix[1] + 1};
}

std::optional<int> axis_of(const Invocation& call, std::size_t k, const Term& array) {
  const Argument* given = call.optional(k, "axis");
  if (given == nullptr) return std::nullopt;
  const double axis = call.context.fixed_whole(*given, "the axis");
  const auto axes = static_cast<double>(array.shape.size());
  if (axis < -axes || axis >= axes) {
    refuse_shape(given->site, fmt::format("{} has no axis {}", array.type(), axis),
                 "use axis=0 to go down a matrix's columns, and axis=1 to go along its rows");
  }
  return static_cast<int>(axis < 0 ? axis + axes : axis);
}

bool flattens(const Invocation& call) {
  const bool is_written = call.arguments.size() > 1 || call.keywords.contains("axis");
  return is_written && call.optional(1, "axis") == nullptr;
}

}  // namespace cabsim::formula
