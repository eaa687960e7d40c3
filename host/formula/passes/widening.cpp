#include <algorithm>

#include "host/formula/graph/flow.hpp"
#include "host/formula/graph/rewriter.hpp"
#include "host/formula/passes/passes.hpp"
#include "host/formula/passes/whole_numbers.hpp"

namespace cabsim::formula {
namespace {

/// The state and the timetable are float32, and hold a wide value in three parts.
class Widener final : public Rewriter {
 public:
  Widener(const Form& form, Assumptions& assumptions) : numbers_(form, assumptions) {
    const std::vector<Value> nodes = needed_for(form.roots(), below(Level::instance));
    for (const Value node : std::vector<Value>(nodes.rbegin(), nodes.rend())) {
      if (node->level < Level::instance) continue;
      if (gives_large_or_takes_it(node)) is_wide_.add(node);
      if (!is_wide_(node)) continue;
      // As n / 3 does in floor(n / 3).
      for (const Value operand : node->operands) {
        if (operand->level == Level::instance && numbers_.of(operand).is_large)
          is_wide_.add(operand);
      }
    }
  }

 private:
  bool gives_large_or_takes_it(Value node) {
    if (node.is<op::Nearest>()) return true;
    const Exactness own = numbers_.of(node);
    if (node->traits().is_structural) return own.is_large;
    if (!own.is_whole() || node->traits().depends != Depends::on_operands ||
        !numbers_.has_exact_operands(node))
      return false;
    return own.is_large || std::ranges::any_of(node->operands, [&](Value operand) {
             return numbers_.of(operand).is_large;
           });
  }

  static Value part_of(Value x, int k) {
    return x.graph().make(op_of<op::Narrow>, {x}, {.rows = x->size, .first = k});
  }

  Value joined(std::vector<Value> parts) {
    const Sizes sizes{parts.front()->size};
    return graph().make(op_of<op::Widen>, std::move(parts), sizes);
  }

  Value narrow(Value old) {
    const Value x = (*this)[old];
    return x->is_wide ? part_of(x, 0) : x;
  }

  Value wide(Value old) {
    const Value x = (*this)[old];
    if (x->is_wide) return x;
    const bool fits = old->level == Level::instance ||
                      (numbers_.of(old).is_whole() && !numbers_.of(old).is_large);
    return fits ? joined({x}) : joined({part_of(x, 0), part_of(x, 1), part_of(x, 2)});
  }

  std::array<int, 3> slots_of(int slot, int size) {
    const int second = result().low_slot_of(slot, size);
    return {slot, second, result().low_slot_of(second, size)};
  }

  Bundle visit(Value node) override {
    std::vector<Value> operands;
    if (node.is<op::Kept>() && is_wide_(node)) {
      for (const int slot : slots_of(node->sizes.first, node->size))
        operands.push_back(graph().kept(slot, node->size));
      return {joined(operands)};
    }
    for (const Value operand : node->operands)
      operands.push_back(is_wide_(node) ? wide(operand) : narrow(operand));
    return {graph().remake(node, std::move(operands))};
  }

  Bundle to_carry(Value carried, Value old) override {
    return {is_wide_(carried) ? wide(old) : narrow(old)};
  }

  Value goes_on(Value old) override { return narrow(old); }

  void store(const Store& old) override {
    graph().site = old.value->site;
    if (!numbers_.is_slot_large(old.slot)) return add_store(old, old.slot, narrow(old.value));
    const Value x = wide(old.value);
    int k = 0;
    for (const int slot : slots_of(old.slot, x->size)) add_store(old, slot, part_of(x, k++));
  }

  WholeNumbers numbers_;
  Marks is_wide_;
};

}  // namespace

Form widen_whole_numbers(const Form& form, Assumptions& assumptions) {
  return Widener(form, assumptions).rewrite(form, Level::instance);
}

}  // namespace cabsim::formula
