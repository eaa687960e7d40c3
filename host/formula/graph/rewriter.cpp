#include "host/formula/graph/rewriter.hpp"

#include "kernels/contract.hpp"

namespace cabsim::formula {

Form Rewriter::rewrite(const Form& form, Level least) {
  result_ = {form.dimension, form.state, form.low_slots};
  graph_ = result_.graph.get();
  const Schedule schedule(form.roots(), below(least));
  const Schedule of_given(schedule.given(), {});
  Rewriter copier(*graph_);
  copier.follow(of_given, of_given.block());
  for (const Value given : schedule.given()) set(given, {copier[given]});
  follow(schedule, schedule.block());
  for (const Store& one : form.stores) store(one);
  return result_;
}

void Rewriter::follow(const Schedule& schedule, const Block& block) {
  for (const Value node : block.items) {
    graph_->site = node->site;
    if (node.is<op::Turn>()) {
      loop(schedule, schedule.block(node));
    } else {
      set(node, visit(node));
    }
  }
}

Bundle Rewriter::bundle_of(Value old) const {
  const auto found = bundles_.find(old);
  if (found != bundles_.end()) return found->second;
  CABSIM_EXPECT(&old.graph() == graph_);
  return {old};
}

Value Rewriter::copy(Value node) {
  std::vector<Value> operands;
  for (const Value operand : node->operands) operands.push_back((*this)[operand]);
  return graph_->remake(node, std::move(operands));
}

void Rewriter::loop(const Schedule& schedule, const Block& block) {
  const auto each_part = [](Bundle bundle, auto change) {
    for (Value& part : bundle) part = part ? change(part) : part;
    return bundle;
  };
  const Value turn = graph_->open_loop(block.turn->sizes.first);
  set(block.turn, {turn});
  for (const Value old : block.carried)
    set(old, each_part(to_carry(old, old[0]), [&](Value first) { return graph_->carried(first); }));
  follow(schedule, block);
  for (const Value old : block.carried) {
    const Bundle next = to_carry(old, old->next);
    for (std::size_t k = 0; k < next.size(); ++k) {
      if (next.at(k)) graph_->set_next(bundle_of(old).at(k), next.at(k));
    }
  }
  graph_->close_loop(turn, block.turn->next ? goes_on(block.turn->next) : Value{});
  for (const Value old : block.results)
    set(old, each_part(bundle_of(old[0]), [&](Value carried) { return graph_->after(carried); }));
}

}  // namespace cabsim::formula
