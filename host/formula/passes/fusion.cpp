// A factor of an array is carried beside it, a product joins the sum that takes it, and plays and
// projections take their last step themselves. Factors change places only where there is leeway.
#include <algorithm>
#include <cmath>

#include "host/formula/graph/rewriter.hpp"
#include "host/formula/passes/leeway.hpp"
#include "host/formula/passes/passes.hpp"

namespace cabsim::formula {
namespace {

bool is_product(Value x) { return x->level == Level::instance && x.is<op::Multiply>(); }

/// factor·body
struct Scaled {
  Value factor;
  Value body;

  [[nodiscard]] bool is_plain() const { return factor.literal() == 1.0; }
};

/// base + step·along
struct Stepped {
  Value step;
  Value along;
  Value base;
};

std::optional<Stepped> stepped(Value x) {
  if (!x.is<op::MulAdd, op::NegMulAdd>() || x[0]->size > 1 || x[1]->size != x->size ||
      x[2]->size != x->size)
    return std::nullopt;
  return Stepped{x.is<op::MulAdd>() ? x[0] : -x[0], x[1], x[2]};
}

/// Of two numbers. Factors that are the same for the whole cell meet, and are multiplied in
/// advance.
Value times(Value a, Value b) {
  if (b->level <= Level::constant) std::swap(a, b);
  if (a->level > Level::constant || !is_product(b) || b[0]->level > Level::constant) return a * b;
  return (a * b[0]) * b[1];
}

Value quotient(Value a, Value b) {
  return is_product(a) && a->size == 1 && b->size == 1 ? make<op::MulDivide>(a[0], a[1], b) : a / b;
}

Value negation(Value a) {
  return is_product(a) && a[0]->level <= Level::constant ? -a[0] * a[1] : -a;
}

double has_nan(std::span<const double> numbers) {
  return std::ranges::any_of(numbers, [](double x) { return std::isnan(x); }) ? 1 : 0;
}

/// A bundle is the value as it was written, and then perhaps its factor and its body.
class Fuser final : public Rewriter {
 public:
  Fuser(const Form& form, Assumptions& assumptions)
      : has_leeway_(nodes_with_leeway(form)), assumptions_(assumptions) {}

 private:
  [[nodiscard]] Scaled scaled(Value old) const {
    const Bundle bundle = bundle_of(old);
    return bundle[1] ? Scaled{bundle[1], bundle[2]} : Scaled{graph().literal(1), bundle[0]};
  }

  /// Two values whose product it is, if it is one.
  [[nodiscard]] Scaled as_product(Value old) const {
    const Scaled parts = scaled(old);
    return parts.is_plain() && is_product(parts.body) ? Scaled{parts.body[0], parts.body[1]}
                                                      : parts;
  }

  Bundle product_of(Value node) {
    const bool is_array_first = node[0]->size > 1;
    const Value number = (*this)[node[is_array_first ? 1 : 0]];
    const Value other = node[is_array_first ? 0 : 1];
    if (node->size == 1) return {has_leeway_(node) ? times(number, (*this)[other]) : copy(node)};
    if (number->size > 1) return {copy(node)};
    if (!has_leeway_(node)) return {copy(node), number, (*this)[other]};
    const Value factor = times(number, scaled(other).factor);
    return {factor * scaled(other).body, factor, scaled(other).body};
  }

  Bundle quotient_of(Value node) {
    const Value plain = quotient((*this)[node[0]], (*this)[node[1]]);
    if (node->size == 1 || node[1]->size > 1 || !has_leeway_(node)) return {plain};
    return {plain, quotient(scaled(node[0]).factor, (*this)[node[1]]), scaled(node[0]).body};
  }

  Value sum_or_difference(Value node) {
    const Value a = (*this)[node[0]];
    const Value b = (*this)[node[1]];
    const bool adds = node.is<op::Add>();
    const auto joins = [&](Value old) {
      return old->size == node->size && !as_product(old).is_plain();
    };
    if (a == b) return copy(node);
    if (joins(node[1])) {
      const auto [factor, body] = as_product(node[1]);
      return adds ? make<op::MulAdd>(factor, body, a) : make<op::NegMulAdd>(factor, body, a);
    }
    if (!joins(node[0]) || (!adds && b->level == Level::instance)) return copy(node);
    const auto [factor, body] = as_product(node[0]);
    return make<op::MulAdd>(factor, body, adds ? b : -b);
  }

  Value accumulation(Value node) {
    const auto [factor, body] = as_product(node[1]);
    return graph().remake(node, {factor, body, (*this)[node[2]], (*this)[node[3]]});
  }

  Value inner_product(Value node) {
    const Scaled left = scaled(node[0]);
    const Scaled right = scaled(node[1]);
    const auto step = left.body == right.body ? stepped(left.body) : std::nullopt;
    const Value inner = step ? graph().make(op_of<op::SquaredNorm>,
                                            {step->along, step->base, step->step}, node->sizes)
                             : dot_of(left.body, right.body);
    return times(left.factor, times(right.factor, inner));
  }

  Value at_point(Value node) {
    std::vector<Value> in;
    for (const Value operand : node->operands) in.push_back((*this)[operand]);
    const bool projects = node.is<op::Descend>();
    const Scaled point = projects ? Scaled{in[3], in[2]} : scaled(node[2]);
    const auto step = stepped(point.body);
    in[0] = !step ? in[0] : projects ? -step->step : step->step;
    in[1] = step ? step->along : point.body;
    in[2] = step ? step->base : point.body;
    in[3] = point.factor;
    return graph().remake(node, std::move(in));
  }

  bool is_known_number(Value bound) {
    return bound.literal() ||
           (bound->level == Level::constant && assumptions_.pin(bound, has_nan) == 0);
  }

  Value fused(Value node) {
    if (node.is<op::Add, op::Subtract>()) return sum_or_difference(node);
    if (node.is<op::Accumulate>()) return accumulation(node);
    if (node.is<op::Play, op::Subgradient, op::Gauge, op::LastNorm, op::Descend>())
      return at_point(node);
    if (node.is<op::Dot>() && has_leeway_(node)) return inner_product(node);
    if (node.is<op::Sum>() && has_leeway_(node))
      return scaled(node[0]).factor * sum_of(scaled(node[0]).body);
    const Value plain = copy(node);
    if (plain.is<op::Where>() && plain->size == 1 && plain[0].is<op::Less>() &&
        plain[0]->level == Level::instance)
      return make<op::WhereLess>(plain[0][0], plain[0][1], plain[1], plain[2]);
    if (plain.is<op::Min>() && plain[0].is<op::Max>() && plain[0]->level == Level::instance &&
        is_known_number(plain[0][1]) && is_known_number(plain[1]))
      return make<op::Clip>(plain[0][0], plain[0][1], plain[1]);
    return plain;
  }

  Bundle visit(Value node) override {
    if (node->is_wide) return {copy(node)};
    if (node.is<op::Multiply>()) return product_of(node);
    if (node.is<op::Divide>()) return quotient_of(node);
    if (!node.is<op::Negate>()) return {fused(node)};
    if (node->size == 1) return {negation((*this)[node[0]])};
    return {copy(node), negation(scaled(node[0]).factor), scaled(node[0]).body};
  }

  Marks has_leeway_;
  Assumptions& assumptions_;
};

}  // namespace

Form fuse(const Form& form, Assumptions& assumptions) {
  return Fuser(form, assumptions).rewrite(form, Level::instance);
}

}  // namespace cabsim::formula
