// A running sum is a kept value that comes back to its own slot through an addition, however that
// is written: s += y, s = y + s, s[i] -= y, or inside a function, a branch or a loop.
#include <algorithm>
#include <set>

#include "host/formula/graph/flow.hpp"
#include "host/formula/graph/rewriter.hpp"
#include "host/formula/passes/passes.hpp"

namespace cabsim::formula {
namespace {

/// Whether the user is the input, with something added or with some of it replaced.
bool continues_sum(Value input, Value user) {
  if (user.is<op::Add>()) return input->size == user->size;
  if (user.is<op::Subtract>()) return input == user[0] && input->size == user->size;
  if (user.is<op::Where, op::Put, op::Take>()) {
    for (std::size_t k = 0; k < user->operands.size(); ++k) {
      if (user[k] == input && !user->traits().selects_by(k)) return true;
    }
  }
  return user.is<op::Carried, op::After>();
}

/// A bundle is the value, and within a running sum what rounding has lost of it.
class Compensator final : public Rewriter {
 public:
  Compensator(const Form& form, bool is_float32) {
    const Flow flow(form);
    std::map<int, Value> kept;
    for (const Value node : flow.nodes_where(&Value::is<op::Kept>)) kept[node->sizes.first] = node;
    for (const Store& store : form.stores) {
      if (store.section != round_section || !kept.contains(store.slot)) continue;
      if (is_float32 || store.value->size == 1) mark_sum(flow, kept.at(store.slot), store.value);
    }
  }

 private:
  void mark_sum(const Flow& flow, Value kept, Value stored) {
    std::vector<Value> members{kept};
    const Marks leads_back = flow.backward({stored}, continues_sum);
    const Marks within = flow.forward({kept}, [&](Value input, Value user) {
      if (!leads_back(user) || !continues_sum(input, user)) return false;
      members.push_back(user);
      return true;
    });
    if (!within(stored) || std::ranges::none_of(members, &Value::is<op::Add, op::Subtract>)) return;
    for (const Value node : members) is_in_sum_.add(node);
    slots_.insert(kept->sizes.first);
  }

  [[nodiscard]] Value low_of(Value old) const {
    return bundle_of(old)[1] ? bundle_of(old)[1] : zeros_like((*this)[old]);
  }

  Bundle visit(Value node) override {
    if (!is_in_sum_(node)) return {copy(node)};
    if (node.is<op::Kept>())
      return {copy(node),
              graph().kept(result().low_slot_of(node->sizes.first, node->size), node->size)};
    if (node.is<op::Add, op::Subtract>()) {
      const std::size_t k = is_in_sum_(node[0]) && continues_sum(node[0], node) ? 0 : 1;
      const Value sum = graph().make(
          op_of<op::Accumulate>,
          {graph().literal(1), (*this)[node[1 - k]], (*this)[node[k]], low_of(node[k])},
          {.rows = node->size, .first = node.is<op::Add>() ? 0 : 1});
      return {sum, graph().make(op_of<op::SecondResult>, {sum}, {node->size})};
    }
    std::vector<Value> lows;
    lows.reserve(node->operands.size());
    for (std::size_t k = 0; k < node->operands.size(); ++k)
      lows.push_back(node->traits().selects_by(k) ? (*this)[node[k]] : low_of(node[k]));
    return {copy(node), graph().remake(node, std::move(lows))};
  }

  Bundle to_carry(Value carried, Value old) override {
    return {(*this)[old], is_in_sum_(carried) ? low_of(old) : Value{}};
  }

  void store(const Store& old) override {
    Rewriter::store(old);
    if (old.section == round_section && slots_.contains(old.slot))
      add_store(old, result().low_slot_of(old.slot, old.value->size), low_of(old.value));
  }

  Marks is_in_sum_;
  std::set<int> slots_;
};

}  // namespace

Form compensate_running_sums(const Form& form, bool is_float32) {
  return Compensator(form, is_float32).rewrite(form, Level::instance);
}

}  // namespace cabsim::formula
