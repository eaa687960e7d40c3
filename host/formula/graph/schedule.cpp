#include "host/formula/graph/schedule.hpp"

#include <algorithm>
#include <unordered_set>

namespace cabsim::formula {

IsGiven below(Level level) {
  return [level](Value node) { return node->depth == 0 && node->level < level; };
}

std::vector<Value> needed_for(std::vector<Value> roots, const IsGiven& is_given) {
  std::unordered_set<std::size_t> seen;
  std::vector<Value> found;
  while (!roots.empty()) {
    const Value node = roots.back();
    roots.pop_back();
    if (!node || !seen.insert(node.id()).second) continue;
    found.push_back(node);
    if (is_given && is_given(node)) continue;
    roots.insert(roots.end(), node->operands.begin(), node->operands.end());
    roots.push_back(node->next);
    if (node.is<op::Carried>()) roots.push_back(node->loop);
  }
  std::ranges::sort(found);
  return found;
}

Schedule::Schedule(std::vector<Value> roots, const IsGiven& is_given) {
  for (const Value node : needed_for(std::move(roots), is_given)) {
    if (is_given && is_given(node)) {
      given_.push_back(node);
    } else if (node.is<op::Turn>()) {
      blocks_[node].turn = node;
    } else if (node.is<op::Carried>()) {
      blocks_[node->loop].carried.push_back(node);
    } else if (node.is<op::After>()) {
      // All that a loop reads was made before the first of its results.
      std::vector<Value>& results = blocks_[node[0]->loop].results;
      if (results.empty()) blocks_[node->loop].items.push_back(node[0]->loop);
      results.push_back(node);
    } else {
      blocks_[node->loop].items.push_back(node);
    }
  }
}

const Block& Schedule::block(Value turn) const {
  static const Block empty;
  const auto found = blocks_.find(turn);
  return found == blocks_.end() ? empty : found->second;
}

}  // namespace cabsim::formula
