#include "host/formula/graph/lifetimes.hpp"

namespace cabsim::formula {

Lifetimes::Lifetimes(const Schedule& schedule, const std::vector<Value>& roots) {
  add_events(schedule, schedule.block());
  for (std::size_t i = 0; i < events.size(); ++i) {
    const Value node = events[i].node;
    for (const Value operand : node->operands) use(operand, i, node->loop);
    if (!node.is<op::Turn>()) continue;
    for (const Value carried : schedule.block(node).carried) {
      if (events[i].ends_loop) {
        use(carried->next, i, node);
      } else {
        use(carried[0], i, node->outer);
      }
    }
    if (events[i].ends_loop) use(node, i, node);
    if (events[i].ends_loop && node->next) use(node->next, i, node);
  }
  for (const Value root : roots) last_uses_[root] = for_ever;
  for (const auto& [node, event] : last_uses_) {
    if (event != for_ever) events[event].dying.push_back(node);
  }
}

void Lifetimes::add_events(const Schedule& schedule, const Block& block) {
  for (const Value node : block.items) {
    if (node.is<op::SecondResult>()) {
      second_results_[node[0]] = node;
      continue;
    }
    events.push_back({node});
    if (!node.is<op::Turn>()) continue;
    add_events(schedule, schedule.block(node));
    loop_ends_[node] = events.size();
    events.push_back({node, true});
  }
}

/// What comes from outside a loop is read again in each turn.
void Lifetimes::use(Value node, std::size_t event, Value within) {
  for (; within && within->depth > node->depth; within = within->outer)
    event = loop_ends_.at(within);
  last_uses_[node] = std::max(last_uses_[node], event);
}

std::size_t Lifetimes::last_use(Value node) const {
  const auto found = last_uses_.find(node);
  return found == last_uses_.end() ? 0 : found->second;
}

Value Lifetimes::second_result_of(Value node) const {
  const auto found = second_results_.find(node);
  return found == second_results_.end() ? Value{} : found->second;
}

}  // namespace cabsim::formula
