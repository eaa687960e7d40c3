// In 1.1, ask and tell asked first for the plays that no rewrite had touched. A learner that it
// saved within a round holds its losses in that order.
#include <algorithm>
#include <utility>

#include "host/formula/graph/flow.hpp"
#include "host/formula/graph/rewriter.hpp"
#include "host/formula/passes/passes.hpp"

namespace cabsim::formula {
namespace {

bool was_rewritten(Value node) {
  if (node->level < Level::instance || node->operands.empty()) return false;
  const auto is_product = [](Value x) {
    return x->level == Level::instance && x.is<op::Multiply>();
  };
  const auto is_scaled = [&](Value x) { return is_product(x) && x[0]->size == 1; };
  const auto joins = [&](Value x) { return is_product(x) && x->size == node->size; };
  const bool is_vector = node->size > 1;
  if (node.is<op::Play>()) return is_scaled(node[2]);
  if (node.is<op::Negate>())
    return is_vector || (is_product(node[0]) && node[0][0]->level <= Level::constant);
  if (node.is<op::Divide>()) return node[1]->size == 1 && (is_vector || is_product(node[0]));
  if (node.is<op::Where>())
    return !is_vector && node[0].is<op::Less>() && node[0]->level == Level::instance;
  if (node.is<op::Add>()) return joins(node[0]) || joins(node[1]);
  if (node.is<op::Subtract>())
    return joins(node[1]) || (joins(node[0]) && node[1]->level < Level::instance);
  if (node.is<op::Dot, op::Sum>()) return std::ranges::any_of(node->operands, is_scaled);
  if (!node.is<op::Multiply>()) return false;
  return is_vector ? node[1]->size == 1 || is_scaled(node[1]) : node[1]->level <= Level::constant;
}

class Reorderer final : public Rewriter {
 public:
  explicit Reorderer(const Form& form) {
    const Flow flow(form);
    const Marks late =
        flow.forward(flow.nodes_where(was_rewritten),
                     [](Value /*input*/, Value user) { return !user.is<op::Kept>(); });
    early_ = flow.nodes_where([&](Value node) { return node.is<op::Play>() && !late(node); });
  }

 private:
  Bundle visit(Value node) override {
    if (!early_.empty()) {
      const Schedule first(std::exchange(early_, {}), below(Level::instance));
      follow(first, first.block());
    }
    return is_made_.add(node) ? Bundle{copy(node)} : bundle_of(node);
  }

  std::vector<Value> early_;
  Marks is_made_;
};

}  // namespace

Form put_plain_plays_first(const Form& form) {
  return Reorderer(form).rewrite(form, Level::instance);
}

}  // namespace cabsim::formula
