#include "host/formula/passes/leeway.hpp"

#include <algorithm>

namespace cabsim::formula {
namespace {

bool is_step(Value node) {
  const Nature nature = node->traits().nature;
  return nature == Nature::tests || nature == Nature::rounds || nature == Nature::indexes;
}

bool is_noise(Value node) {
  return node->traits().depends != Depends::on_operands && !is_step(node) &&
         !node.is<op::Widen, op::Descend>();
}

bool subtracts(Value node) {
  return node.is<op::Subtract, op::Negate>() ||
         (node.is<op::Accumulate>() && node->sizes.first != 0) || node.literal().value_or(0) < 0;
}

/// A square has the sign that it should, and a loss is a fresh number.
bool passes_cancellation(Value /*input*/, Value user) {
  const bool is_square = user->traits().nature == Nature::multiplies && user[0] == user[1];
  return !is_square && !is_step(user) && user->traits().depends == Depends::on_operands &&
         !user.is<op::Exp, op::LogAddExp>();
}

bool magnifies_last_digit(Value node, const Marks& may_cancel) {
  const bool is_about_zero =
      node.is<op::Sqrt, op::Log, op::Log2, op::Log10, op::Power, op::Sign>() ||
      (node.is<op::Equal>() && node[1].literal() == 0.0);
  if (is_about_zero) return may_cancel(node[0]);
  if (node.is<op::Less, op::LessEqual>()) return false;
  return is_step(node) || node.is<op::Modulo>();
}

}  // namespace

Marks nodes_with_leeway(const Form& form) {
  const Flow flow(form);
  // What a loss keeps is the point that it is asked about.
  const bool is_loss = form.stores.front().section >= value_section;
  const Marks noisy = flow.forward(flow.nodes_where([&](Value node) {
    return is_noise(node) || (is_loss && node.is<op::Kept>());
  }),
                                   [](Value /*input*/, Value user) { return !is_step(user); });
  const Marks may_cancel = flow.forward(flow.nodes_where(subtracts), passes_cancellation);
  const Marks sharp = flow.backward(
      flow.nodes_where([&](Value node) { return magnifies_last_digit(node, may_cancel); }),
      [](Value /*input*/, Value user) { return !user.is<op::Play, op::Subgradient, op::Kept>(); });
  Marks free;
  for (const Value node : flow.nodes()) {
    if (noisy(node) && !sharp(node)) free.add(node);
  }
  return free;
}

}  // namespace cabsim::formula
