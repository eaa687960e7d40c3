// The steps that change no digit, and so are never made.
#include <algorithm>

#include "host/formula/graph/building.hpp"

namespace cabsim::formula {
namespace {

bool is_whole_array(const Sizes& part) {
  return part.rows * part.columns == part.inner && part.first == 0 &&
         (part.columns == 1 || part.column_step == 1) &&
         (part.rows == 1 || part.row_step == part.columns);
}

bool is_absorbed(Op op, const std::vector<Value>& operands) {
  const Traits& traits = traits_of(op);
  std::size_t values = 0;
  std::size_t zeros = 0;
  for (std::size_t k = 0; k < operands.size(); ++k) {
    if (traits.selects_by(k)) continue;
    ++values;
    if (operands[k].literal() == 0.0) ++zeros;
  }
  if (op == op_of<op::Divide> || op == op_of<op::OverPositive>) return operands[0].literal() == 0.0;
  if (traits.nature == Nature::multiplies) return zeros > 0;
  return zeros == values && (traits.nature == Nature::adds || traits.nature == Nature::moves);
}

Value of_arithmetic(Op op, const std::vector<Value>& operands) {
  const Value a = operands.front();
  const Value b = operands.back();
  if (op == op_of<op::Negate> && a.is<op::Negate>()) return a[0];
  if ((op == op_of<op::Add> || op == op_of<op::Subtract>) && b.literal() == 0.0) return a;
  if (op == op_of<op::Add> && a.literal() == 0.0) return b;
  if (op == op_of<op::Subtract> && a.literal() == 0.0) return -b;
  if ((op == op_of<op::Multiply> || op == op_of<op::Divide>) && b.literal() == 1.0) return a;
  if (op == op_of<op::Multiply> && a.literal() == 1.0) return b;
  if (op == op_of<op::Where> && (a.literal() || operands[1] == b))
    return a.literal() == 0.0 ? b : operands[1];
  return {};
}

Value of_arrays(Op op, const std::vector<Value>& operands, const Sizes& sizes) {
  const Value a = operands.front();
  if (op == op_of<op::Take> && operands.size() == 1) {
    if (a.is<op::Copy>()) return a[0];
    if (a->size == 1 || is_whole_array(sizes)) return a;
  }
  if (op == op_of<op::Put>) {
    if (sizes.rows * sizes.columns == 0) return a;
    if (operands.size() == 2 && is_whole_array(sizes)) return operands[1];
  }
  if ((op == op_of<op::Sum> || op == op_of<op::Dot>) && sizes.inner == 0)
    return a.graph().literal(0);
  if (sizes.inner != 1) return {};
  if (op == op_of<op::Dot>) return a * operands[1];
  const bool keeps_one = op == op_of<op::Sum> || op == op_of<op::RowMax> ||
                         op == op_of<op::RowCumSum> || op == op_of<op::RowSort>;
  return keeps_one ? a : Value{};
}

}  // namespace

Value shortcut(Op op, const std::vector<Value>& operands, const Sizes& sizes) {
  if (operands.empty()) return {};
  Graph& graph = operands.front().graph();
  if (graph.zero_absorbs && is_absorbed(op, operands)) return graph.literal(0);
  return traits_of(op).arity > 0 ? of_arithmetic(op, operands) : of_arrays(op, operands, sizes);
}

}  // namespace cabsim::formula
