#include "host/formula/round/actor.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/formula/graph/substitution.hpp"
#include "host/formula/language/draws.hpp"
#include "host/support/limits.hpp"

namespace cabsim::formula {

Actor::Actor(Form& form, Assumptions& assumptions, int dimension,
             const std::vector<Parameter>& parameters, int first_input, math::Drawer drawer)
    : Translator(*form.graph, assumptions, dimension, parameters, first_input),
      built(form),
      stream(drawer) {
  for (const Traits& traits : all_traits()) {
    if (traits.depends == Depends::on_seed)
      path.variables[earlier_calls(traits.op)] = {{graph.literal(0)}};
  }
}

Value Actor::follow_start(const Script* start) {
  const Meanwhile no_time(
      given.at("t"),
      {{}, "`start` comes before the first round, and has no t", "use it in `round`"});
  const Meanwhile starting(is_at_start_, true);
  const Meanwhile own_draws(stream, stream == math::Drawer::learner
                                        ? math::Drawer::learner_at_start
                                        : math::Drawer::environment_at_start);
  if (start != nullptr) follow(*start);
  path.calls.clear();
  return std::exchange(path[fault_variable], graph.literal(0));
}

void Actor::check_use(const Term& term, const Site& site) const {
  if (is_at_start_ && term.value->level > Level::constant) {
    site.refuse(fmt::format("this parameter follows {}, and `start` comes before the first round",
                            term.value->level == Level::timed ? "t" : "the round's loss"),
                "use it in `round`");
  }
}

Term Actor::call_draw(const Invocation& call) {
  return drawn_by(call, [&](Op kind, int size) { return draw(kind, size, call.site); });
}

Value Actor::draw(Op kind, int size, const Site& site) {
  const double number = count_calls(kind, std::ceil(1.0 * size / numbers_per_call), site);
  return graph.make(
      kind, {path[earlier_calls(kind)]},
      {.rows = size, .first = static_cast<int>(number) + static_cast<int>(stream) * most_calls});
}

int Actor::slot_for(const Term& leaf, const std::optional<Shape>& group, bool is_sum) {
  math::Extent& state = built.state;
  const auto slot = static_cast<int>(state.size(built.dimension));
  (!group           ? state.others
   : group->empty() ? state.numbers
                    : state.vectors) += group ? 1 : leaf.value->size;
  if (group == Shape{} && is_sum) built.low_slots[slot] = state.numbers++;
  if (static_cast<std::size_t>(state.others) > limits::formula_numbers) {
    leaf.value->site.refuse(
        fmt::format("the arrays that last have over {} numbers", limits::formula_numbers),
        "use fewer of them, or smaller ones");
  }
  built.stores.push_back({start_section, slot, leaf.value});
  return slot;
}

/// In Python the new function would serve the lines above it too, from the second round on.
void Actor::refuse_new_definitions(const Script& script) const {
  for (const Statement& statement : script.statements) {
    if (statement.kind == Statement::Kind::definition && definition_of(statement.name) != nullptr) {
      statement.site.refuse(statement.name + " is already defined in `start`",
                            "give this function another name");
    }
  }
}

void Actor::keep_names(const std::vector<const Script*>& later, Slots slots) {
  std::set<std::string> replaced;
  std::set<std::string> added_to;
  for (const Script* script : later) {
    if (script == nullptr) continue;
    refuse_new_definitions(*script);
    replaced.insert(script->names_replaced.begin(), script->names_replaced.end());
    added_to.insert(script->names_added_to.begin(), script->names_added_to.end());
  }
  const std::optional<Shape> all_else;
  for (const auto& group : {std::optional(Shape{}), std::optional(Shape{dimension()}), all_else}) {
    for (auto& [name, variable] : path.variables) {
      if (variable.sure != Variable::Sure::yes || variable.is_kept || name == "_" ||
          name.starts_with('#'))
        continue;
      if (group && (slots != Slots::by_kind || !variable.term.value ||
                    variable.term.shape != group || variable.is_conditional))
        continue;
      const bool changes = replaced.contains(name) || added_to.contains(name);
      const bool is_sum = changes && !replaced.contains(name);
      const auto keep = [&](Term& leaf) {
        const int size = leaf.value->size;
        if (size == 0 || (!changes && leaf.value->level <= Level::constant)) return;
        const Value kept = slots == Slots::none ? set_apart(leaf.value)
                                                : graph.kept(slot_for(leaf, group, is_sum), size);
        leaf = {kept, leaf.shape, leaf.is_condition};
        if (!changes) steady.push_back(kept);
      };
      each_leaf(keep, variable.term);
      variable.is_kept = true;
      kept_[name] = variable.term;
    }
  }
}

void Actor::store_names() {
  for (const auto& [name, kept] : kept_) {
    const auto store = [&](const Term& now, const Term& before) {
      if (before.value.is<op::Kept>())
        built.stores.push_back({round_section, before.value->sizes.first, now.value});
    };
    each_leaf(store, std::as_const(path.variables.at(name).term), kept);
  }
}

std::vector<Lasting> Actor::lasting_slots() const {
  std::vector<Lasting> all;
  const auto add = [&](const Term& leaf) {
    if (leaf.value.is<op::Kept>())
      all.push_back(
          {leaf.value->sizes.first, leaf.value->size, std::ranges::count(steady, leaf.value) == 0});
  };
  for (const auto& [name, kept] : kept_) each_leaf(add, kept);
  return all;
}

std::vector<Value*> Actor::changing_values() {
  std::vector<Value*> values;
  for (const auto& [name, kept] : kept_) {
    const auto add = [&](Term& now, const Term& before) {
      if (before.value.is<op::Kept>() && std::ranges::count(steady, before.value) == 0)
        values.push_back(&now.value);
    };
    each_leaf(add, path.variables.at(name).term, kept);
  }
  return values;
}

}  // namespace cabsim::formula
