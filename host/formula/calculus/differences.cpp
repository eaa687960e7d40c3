#include <algorithm>

#include "host/formula/calculus/calculus.hpp"
#include "host/formula/graph/rewriter.hpp"

namespace cabsim::formula {
namespace {

/// A bundle is a `Shifted`, or the value alone if it does not move.
class Shifter final : public Rewriter {
 public:
  Shifter(Graph& nodes, const Marks& moves) : Rewriter(nodes), moves_(moves) {}

  [[nodiscard]] Shifted shifted(Value old) const {
    const auto [now, origin, change] = bundle_of(old);
    return origin ? Shifted{now, origin, change} : Shifted{now, now, zeros_like(now)};
  }

 private:
  static Bundle as_bundle(const Shifted& y) { return {y.now, y.origin, y.change}; }

  Bundle visit(Value node) override {
    if (!moves_(node)) return {copy(node)};
    if (rules_of(node->op).change == nullptr) {
      node->site.refuse("in a loss, this cannot take what depends on w: it has no subgradient here",
                        "give it only what is fixed, or write the loss with `solve`");
    }
    std::vector<Shifted> operands;
    for (const Value operand : node->operands) operands.push_back(shifted(operand));
    return as_bundle(Difference::of(node->op, std::move(operands), node->sizes));
  }

  Bundle to_carry(Value carried, Value old) override {
    return moves_(carried) ? as_bundle(shifted(old)) : Bundle{(*this)[old]};
  }

  /// The loop may go on longer at 0 than at w.
  Value goes_on(Value old) override { return moves_(old) ? Value{} : (*this)[old]; }

  const Marks& moves_;
};

bool is_curved(Value node, const Marks& moves) {
  const Traits& traits = node->traits();
  if (traits.is_structural || traits.nature == Nature::adds) return false;
  if (traits.nature == Nature::multiplies) return moves(node[0]) && moves(node[1]);
  if (node.is<op::Divide>()) return moves(node[1]);
  for (std::size_t k = 0; k < node->operands.size(); ++k) {
    if (traits.selects_by(k) && moves(node[k])) return true;
  }
  return traits.nature != Nature::moves;
}

}  // namespace

Shifted shift_to_origin(Value loss, Value w, const Marks& moves) {
  Shifter shifter(loss.graph(), moves);
  shifter.set(w, {w, zeros_like(w), w});
  const Schedule schedule(
      {loss}, [&](Value node) { return node == w || (node->depth == 0 && !moves(node)); });
  shifter.follow(schedule, schedule.block());
  return shifter.shifted(loss);
}

bool is_affine(Value loss, Value w, const Marks& moves) {
  return std::ranges::none_of(needed_for({loss}), [&](Value node) {
    return node != w && moves(node) && is_curved(node, moves);
  });
}

}  // namespace cabsim::formula
