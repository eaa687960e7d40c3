// The functions that work along an axis, or on a whole array.
#include <fmt/format.h>

#include <cmath>

#include "host/formula/language/parts.hpp"

namespace cabsim::formula {
namespace {

/// An array, laid out so that each line to work on is a row.
struct Lines {
  Value value;
  int count;
  int length;

  [[nodiscard]] Lines holding(Value other) const { return {other, count, length}; }
  [[nodiscard]] Value apply(Op op, std::vector<Value> operands) const {
    return value.graph().make(op, std::move(operands), {.rows = count, .inner = length});
  }
  [[nodiscard]] Value sums() const { return row_sums(value, count); }
  [[nodiscard]] Value largest() const { return apply(op_of<op::RowMax>, {value}); }
  [[nodiscard]] Value sorted() const { return apply(op_of<op::RowSort>, {value, value, value}); }
  [[nodiscard]] Value column(int j) const {
    return take(value, {.columns = count, .inner = value->size, .first = j, .column_step = length});
  }
  /// One number for each line, in each place of that line.
  [[nodiscard]] Value along(Value each) const { return along_rows(each, length); }
};

using OnLines = std::function<Value(const Lines&)>;

Lines lines_of(const Term& x, std::optional<int> axis) {
  if (!axis || x.shape.size() < 2) return {x.value, 1, x.value->size};
  if (axis == 1) return {x.value, x.shape[0], x.shape[1]};
  return {transpose_of(x).value, x.shape[1], x.shape[0]};
}

Term reduced(const Invocation& call, const Term& x, std::optional<int> axis, const OnLines& reduce,
             bool takes_empty) {
  const Lines lines = lines_of(x, axis);
  if (lines.length == 0 && !takes_empty)
    refuse_shape(call.site, call.name + " has no value on an empty array",
                 "give it a length above 0");
  const Shape shape = axis && x.shape.size() == 2 ? Shape{lines.count} : Shape{};
  if (x.value->size == 0) return {call.graph.literal(0, lines.count), shape};
  return {reduce(lines), shape};
}

Function reduction(const char* name, const OnLines& reduce, bool takes_empty = false) {
  return {{1, 2, fmt::format("{0}(x), or {0}(X, axis=0)", name), {"axis"}},
          [=](const Invocation& call) {
            return reduced(call, call[0], axis_of(call, 1, call[0]), reduce, takes_empty);
          }};
}

/// What gives a number for each number. Without an axis, `sort` takes the last, `cumsum` gives a
/// vector, and `softmax` takes all at once.
Function transformation(const std::string& name, const OnLines& transform) {
  return {{1, 2, fmt::format("{0}(x), or {0}(X, axis=0)", name), {"axis"}},
          [=](const Invocation& call) -> Term {
            const Argument& x = call[0];
            std::optional<int> axis = axis_of(call, 1, x);
            if (!axis && name == "sort" && !flattens(call)) axis = 1;
            const Lines lines = lines_of(x, axis);
            const Value value = x.value->size == 0 ? x.value : transform(lines);
            if (!axis && name != "softmax") return {value, {lines.length}};
            return {axis == 0 && x.shape.size() == 2 ? transposed(value, lines.count) : value,
                    x.shape};
          }};
}

/// Of one argument it reduces, and of several it works by coordinate.
Function extreme(const char* name, Op op) {
  const double sign = op == op_of<op::Max> ? 1 : -1;
  const Function of_one =
      reduction(name, [=](const Lines& x) { return sign * x.holding(sign * x.value).largest(); });
  return {{1,
           SIZE_MAX,
           fmt::format("{0}(a, b) by coordinate, {0}(x), or {0}(X, axis=0)", name),
           {"axis"}},
          [=](const Invocation& call) {
            if (call.arguments.size() == 1) return of_one.build(call);
            if (!call.keywords.empty())
              call.site.refuse("with two arguments, this works by coordinate", "remove the axis");
            return by_coordinate(call.arguments, name, call.site, [&](const std::vector<Value>& x) {
              Value all = x.front();
              for (std::size_t k = 1; k < x.size(); ++k) all = call.graph.make(op, {all, x[k]});
              return all;
            });
          }};
}

Function test_of(const char* name, bool needs_all) {
  return {reduction(name, {}).signature, [=](const Invocation& call) {
            const Term holds = call[0].truth(name);
            const Term counted{needs_all ? 1 - holds.value : holds.value, holds.shape};
            const Term count = reduced(call, counted, axis_of(call, 1, holds), &Lines::sums, true);
            return Term{
                needs_all ? make<op::Equal>(count.value, 0) : make<op::Less>(0, count.value),
                count.shape, true};
          }};
}

Value median_of(const Lines& x) {
  const Lines sorted = x.holding(x.sorted());
  const Value upper = sorted.column(x.length / 2);
  const Value middle = x.length % 2 == 1 ? upper : 0.5 * (sorted.column(x.length / 2 - 1) + upper);
  const Value last = sorted.column(x.length - 1);
  return where(make<op::Equal>(last, last), middle, last);
}

/// What is taken out of the exponents, so that none overflows.
Value shift_of(const Lines& x) {
  const Value largest = x.largest();
  return where(make<op::Less>(make<op::Abs>(largest), HUGE_VAL), largest, 0);
}

Lines exponentials_of(const Lines& x) {
  return x.holding(make<op::Exp>(x.value - x.along(shift_of(x))));
}

Value euclidean(const Lines& x) {
  return x.count == 1 ? norm_of(x.value) : make<op::Sqrt>(x.holding(x.value * x.value).sums());
}

/// In units of the largest size, so that no power underflows.
Value p_norm(const Lines& x, Value p) {
  const Lines sizes = x.holding(make<op::Abs>(x.value));
  if (p.literal() == 1.0) return sizes.sums();
  if (p.literal() == 2.0) return euclidean(x);
  const Value largest = sizes.largest();
  if (p.literal() == HUGE_VAL) return largest;
  const Value shares = sizes.value / x.along(where(make<op::Equal>(largest, 0), 1, largest));
  return largest * make<op::Power>(x.holding(make<op::Power>(shares, p)).sums(), 1 / p);
}

/// Only the kind of a p that is fixed shapes the code.
Value exponent_of_norm(const Invocation& call, const Argument& given) {
  const Value p = given.number("the p of a norm");
  const auto holds = [&](Value condition) {
    return p->level <= Level::constant && call.context.fixed({{condition}, given.site}, "p") == 1;
  };
  for (const double usual : {1.0, 2.0, HUGE_VAL}) {
    if (holds(make<op::Equal>(p, usual))) return call.graph.literal(usual);
  }
  if (holds(make<op::LessEqual>(p, 0)))
    refuse_shape(given.site, "the p of a norm must be above 0",
                 "count with sum(x != 0), or use min");
  return p;
}

Term norm(const Invocation& call) {
  const Argument& x = call[0];
  const Argument* given = call.optional(1, call.keywords.contains("ord") ? "ord" : "p");
  const auto axis = axis_of(call, 2, x);
  if (given == nullptr) return reduced(call, x, axis, euclidean, true);
  const Value p = exponent_of_norm(call, *given);
  if (axis || x.shape.size() < 2)
    return reduced(call, x, axis, [&](const Lines& lines) { return p_norm(lines, p); }, true);
  if (p.literal() != 1.0 && p.literal() != HUGE_VAL) {
    given->site.refuse("a matrix has the norms 1 and inf, and without p the Frobenius norm",
                       "give an axis, or for the spectral norm use eigh(A.T @ A)");
  }
  const Term sums = reduced(call, {make<op::Abs>(x.value), x.shape}, p.literal() == 1.0 ? 0 : 1,
                            &Lines::sums, true);
  return reduced(call, sums, std::nullopt, &Lines::largest, true);
}

Term mean(const Invocation& call) {
  const bool has_dimension = call[0].shape == Shape{call.context.dimension()};
  const auto of_lines = [&](const Lines& x) {
    return x.sums() / (has_dimension ? call.context.whole_dimension() : x.length);
  };
  return reduced(call, call[0], axis_of(call, 1, call[0]), of_lines, false);
}

Term unit(const Invocation& call) {
  const Value length = norm_of(call[0].value);
  return {where(make<op::Equal>(length, 0), 0, 1 / length) * call[0].value, call[0].shape};
}

}  // namespace

Functions reducing_functions() {
  const auto argmax = [](const Lines& x) { return x.apply(op_of<op::RowArgMax>, {x.value}); };
  return {
      {"sum", reduction("sum", &Lines::sums, true)},
      {"mean", {{1, 2, "mean(x), or mean(X, axis=0)", {"axis"}}, mean}},
      {"median", reduction("median", median_of)},
      {"max", extreme("max", op_of<op::Max>)},
      {"min", extreme("min", op_of<op::Min>)},
      {"argmax", reduction("argmax", argmax)},
      {"argmin", reduction("argmin", [=](const Lines& x) { return argmax(x.holding(-x.value)); })},
      {"any", test_of("any", false)},
      {"all", test_of("all", true)},
      {"logsumexp", reduction("logsumexp",
                              [](const Lines& x) {
                                return shift_of(x) + make<op::Log>(exponentials_of(x).sums());
                              })},
      {"softmax", transformation("softmax",
                                 [](const Lines& x) {
                                   const Lines weights = exponentials_of(x);
                                   return weights.value / x.along(weights.sums());
                                 })},
      {"cumsum",
       transformation("cumsum",
                      [](const Lines& x) { return x.apply(op_of<op::RowCumSum>, {x.value}); })},
      {"sort", transformation("sort", &Lines::sorted)},
      {"norm", {{1, 3, "norm(x), norm(x, p) or norm(X, axis=1)", {"p", "ord", "axis"}}, norm}},
      {"unit", {{1, 1, "unit(x)"}, unit}}};
}

}  // namespace cabsim::formula
