#include "host/formula/passes/whole_numbers.hpp"

#include <algorithm>
#include <cmath>

#include "host/formula/graph/schedule.hpp"

namespace cabsim::formula {
namespace {

/// Taken for the floor of a rounded number, which beyond this has no digits left to keep.
constexpr double floor_of_rounded = 0x1p22;

/// Up to a power of 4, so that few cells differ in it.
double rough_bound(std::span<const double> numbers) {
  double bound = 1;
  for (const double x : numbers) {
    if (!std::isfinite(x) || x != std::floor(x)) return Exactness::not_whole;
    while (bound < std::abs(x)) bound *= 4;
  }
  return bound;
}

Exactness whole(double bound) { return {bound, bound >= 0, bound > largest_narrow}; }

std::vector<Value> values_taken_by(Value node) {
  std::vector<Value> values;
  for (std::size_t k = 0; k < node->operands.size(); ++k) {
    if (!node->traits().selects_by(k)) values.push_back(node[k]);
  }
  return values;
}

/// Of an operation that keeps whole numbers whole, on such numbers.
Exactness combined(Value node, const std::vector<Exactness>& in) {
  const Nature nature = node->traits().nature;
  const double terms = node->traits().arity > 0 ? 1 : node->sizes.inner;
  const double last = in.back().bound;
  if (node.is<op::Modulo>()) return whole(last);
  if (node.is<op::Power>()) return whole(std::pow(std::max(in[0].bound, 1.0), last));
  if (nature == Nature::multiplies)
    return whole(terms * std::max(in[0].bound, 1.0) * std::max(last, 1.0));
  const bool adds = nature == Nature::adds;
  double bound = 0;
  for (const Exactness& one : in)
    bound = adds ? bound + terms * one.bound : std::max(bound, one.bound);
  Exactness result = whole(bound);
  const auto lead = std::ranges::find_if(in, [](const auto& one) { return bool{one.continues}; });
  if (lead == in.end() || (adds && terms > 1)) return result;
  result.continues = lead->continues;
  for (const Exactness& one : in) {
    if (&one == &*lead || (!adds && one.continues == lead->continues)) {
      result.reset = std::max(result.reset, one.reset);
      result.growth = adds ? result.growth + one.growth : std::max(result.growth, one.growth);
    } else if (adds) {
      result.growth += one.bound;
    } else {
      result.reset = std::max(result.reset, one.bound);
    }
  }
  return result;
}

}  // namespace

/// Every kept and carried value starts out as a small whole number, and is raised until all agree.
WholeNumbers::WholeNumbers(const Form& form, Assumptions& assumptions)
    : form_(form), assumptions_(assumptions) {
  constexpr int patience = 8;
  const std::vector<Value> nodes = needed_for(form.roots(), below(Level::timed));
  std::map<int, std::array<Value, 2>> firsts_and_nexts;
  for (const Store& store : form.stores) {
    if (store.slot >= first_track_slot && store.section <= round_section)
      firsts_and_nexts[store.slot].at(store.section == start_section ? 0 : 1) = store.value;
  }
  std::erase_if(firsts_and_nexts, [](const auto& entry) { return !entry.second[0]; });
  for (const auto& [slot, values] : firsts_and_nexts) slot_bounds_[slot] = 0;
  bool has_risen = true;
  for (int pass = 0; has_risen; ++pass) {
    has_risen = false;
    for (const Value node : nodes) {
      if (node->level > Level::constant) known_[node] = work_out(node);
    }
    for (auto& [carried, bound] : carried_bounds_)
      has_risen = raise(bound, carried, carried[0], carried->next, pass >= patience) || has_risen;
    for (const auto& [slot, values] : firsts_and_nexts) {
      const Value kept = form.graph->kept(slot, values[0]->size);
      has_risen =
          raise(slot_bounds_.at(slot), kept, values[0], values[1], pass >= patience) || has_risen;
    }
  }
}

bool WholeNumbers::raise(double& bound, Value variable, Value first, Value next,
                         bool without_limit) {
  if (bound == Exactness::not_whole) return false;
  if (!of(next).is_whole() || !of(first).is_whole()) {
    bound = Exactness::not_whole;
    return true;
  }
  const Exactness later = of(next);
  double needed =
      std::max(of(first).bound, later.continues == variable ? later.reset : later.bound);
  if (later.continues == variable && later.growth > 0)
    needed += later.growth * (variable->loop ? variable->loop->sizes.first : horizon());
  if (needed <= bound) return false;
  bound = without_limit ? HUGE_VAL : needed;
  return true;
}

double WholeNumbers::horizon() { return of(form_.graph->given(0)).bound; }

bool WholeNumbers::is_slot_large(int slot) const {
  return slot_bounds_.contains(slot) && slot_bounds_.at(slot) > largest_narrow;
}

const Exactness& WholeNumbers::of(Value node) {
  const auto [entry, is_new] = known_.try_emplace(node);
  if (is_new && node->level <= Level::constant) {
    const double size = std::abs(node.literal().value_or(0));
    entry->second = whole(!node.literal()               ? assumptions_.pin(node, rough_bound)
                          : rough_bound({&size, 1}) < 0 ? Exactness::not_whole
                                                        : size);
    entry->second.is_exact = true;
  }
  return entry->second;
}

bool WholeNumbers::has_exact_operands(Value node) {
  return std::ranges::all_of(values_taken_by(node), [&](Value operand) {
    return operand->level <= Level::constant || of(operand).is_exact;
  });
}

Exactness WholeNumbers::work_out(Value node) {
  if (node.is<op::Time>()) return whole(horizon());
  if (node.is<op::Turn>()) return whole(node->sizes.first - 1);
  if (node.is<op::Kept, op::Carried>()) {
    const auto slot = slot_bounds_.find(node->sizes.first);
    Exactness own = whole(node.is<op::Carried>()       ? carried_bounds_[node]
                          : slot != slot_bounds_.end() ? slot->second
                                                       : Exactness::not_whole);
    own.continues = node;
    return own;
  }
  if (!node.is<op::After>()) return of_operation(node);
  Exactness last = whole(carried_bounds_[node[0]]);
  last.is_exact = last.is_exact || node->level < Level::instance;
  if (!last.is_whole() || of(node[0]->next).continues != node[0]) return last;
  const Exactness first = of(node[0][0]);
  const Exactness next = of(node[0]->next);
  last.continues = first.continues;
  last.reset = std::max(first.reset, next.reset);
  last.growth = first.growth + next.growth * node[0]->loop->sizes.first;
  return last;
}

Exactness WholeNumbers::of_operation(Value node) {
  const Traits& traits = node->traits();
  if (traits.nature == Nature::tests) return whole(1);
  if (node.is<op::Position>()) return whole(of(node[1]).is_whole() ? of(node[1]).bound : HUGE_VAL);
  if (traits.nature == Nature::indexes)
    return whole(traits.depends == Depends::on_operands ? node->sizes.inner : largest_narrow);
  if (traits.depends != Depends::on_operands) return {};
  if (!has_exact_operands(node))
    return traits.nature == Nature::rounds ? whole(floor_of_rounded) : Exactness{};

  const std::vector<Value> values = values_taken_by(node);
  bool is_whole = traits.nature != Nature::curved || node.is<op::Power>();
  bool is_large = false;
  for (const Value operand : values) {
    if (operand->level <= Level::constant) continue;
    is_whole = is_whole && of(operand).is_whole();
    is_large = is_large || of(operand).is_large;
  }
  std::vector<Exactness> in;
  for (std::size_t k = 0; is_whole && k < values.size(); ++k)
    is_whole = in.emplace_back(of(values[k])).is_whole();
  if (is_whole) return traits.nature == Nature::rounds ? whole(in[0].bound) : combined(node, in);
  if (traits.nature != Nature::rounds) return {Exactness::not_whole, true, is_large};
  return whole(is_large || node->level == Level::timed ? HUGE_VAL : floor_of_rounded);
}

}  // namespace cabsim::formula
