#include "host/formula/learner.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/formula/compiler.hpp"
#include "host/formula/language/draws.hpp"
#include "host/formula/language/translator.hpp"
#include "host/formula/passes/passes.hpp"
#include "host/support/limits.hpp"

namespace cabsim::formula {
namespace {

/// The cell's first inputs. The last is no name that a text may use.
constexpr std::array learner_inputs{"T", "L", "beta", "mu", "c", "bounded", "radius", "#noise"};

Inputs inputs_of(const LearnerSetting& setting) {
  constexpr double unconstrained_radius = 1e12;
  const bool bounded = std::isfinite(setting.radius);
  return {setting.build.horizon,
          setting.lipschitz,
          setting.smoothness,
          setting.strong_convexity,
          setting.narrowness,
          bounded ? 1.0 : 0.0,
          bounded ? setting.radius : std::min(setting.reach, unconstrained_radius),
          setting.observation_noise};
}

// The round's tallies. The cost is in units of L.
constexpr const char* cost_variable = "#cost";
constexpr const char* plays_variable = "#plays";
constexpr const char* outside_variable = "#outside";
constexpr const char* last_norm_variable = "#norm";

class LearnerTranslator final : public Translator {
 public:
  LearnerTranslator(Form& form, Assumptions& assumptions, const LearnerText& text,
                    const LearnerSetting& setting)
      : Translator(*form.graph, assumptions, form.dimension, text.parameters,
                   learner_inputs.size()),
        form_(form),
        text_(text),
        setting_(setting) {
    masks_expressions = setting.masks_expressions;
    keeps_loops = setting.plays_in_order;
    for (int k = 0; const char* name : learner_inputs) given[name] = {{graph.given(k++)}};
    if (std::isnan(setting.smoothness)) {
      given["beta"] = {{},
                       "beta is the loss's smoothness, and this loss states none",
                       "use a smooth loss, or give its `smoothness`"};
    }
    for (const char* own : {cost_variable, plays_variable, outside_variable, last_norm_variable})
      path.variables[own] = {{graph.literal(0)}};
    for (const Traits& traits : all_traits()) {
      if (traits.depends == Depends::on_seed)
        path.variables[earlier_calls(traits.op)] = {{graph.literal(0)}};
    }
  }

  void translate_start() {
    const Meanwhile no_time(
        given.at("t"),
        {{}, "`start` comes before the first round, and has no t", "use it in `round`"});
    const Meanwhile starting(at_start_, true);
    if (text_.start) follow(*text_.start, text_.start->statements.size());
    path.calls.clear();
    const Value fault = std::exchange(path[fault_variable], graph.literal(0));
    if (fault.literal() != 0.0) form_.stores.push_back({start_section, math::loss_slot, fault});
    give_slots();
  }

  void translate_round() {
    const Script& round = *text_.round;
    follow(round, round.statements.size());
    findings.most_plays = path.calls[op_of<op::Play>];
    if (!path.has_played) {
      round.source.refuse(round.statements.empty() ? 0 : round.statements.front().site.offset,
                          findings.most_plays == 0 ? "the round plays no point"
                                                   : "some side of an `if` plays no point",
                          "call play(w) or gradient(w) in every round");
    }
    graph.site = {};
    add_to_tally(math::loss_slot,
                 path[fault_variable] + path[cost_variable] / path[plays_variable]);
    if (path[outside_variable].literal() != 0.0) add_to_tally(outside_slot, path[outside_variable]);
    form_.stores.push_back({round_section, math::scale_slot, path[last_norm_variable]});
    for (const auto& [name, kept] : kept_) {
      const auto store = [&](const Term& now, const Term& before) {
        if (before.value.is<op::Kept>())
          form_.stores.push_back({round_section, before.value->sizes.first, now.value});
      };
      each_leaf(store, std::as_const(path.variables.at(name).term), kept);
    }
    for (int slot = first_track_slot; const auto& name : text_.tracked) {
      const Argument tracked = evaluate_alone(*name);
      if (!tracked.value || !tracked.shape.empty()) {
        tracked.site.refuse("`track` takes numbers, and this is " + tracked.type(),
                            "give a name to its norm or a coordinate in `round`, and track that");
      }
      form_.stores.push_back({round_section, slot++, tracked.value});
    }
  }

 private:
  void check_use(const Term& term, const Site& site) const override {
    if (at_start_ && term.value->level == Level::timed)
      site.refuse("this parameter follows t, and `start` comes before the first round",
                  "use it in `round`");
  }

  Term call_own_function(const Invocation& call) override {
    if (is_in_parameter())
      call.site.refuse("a parameter cannot call " + call.name, "do that in `start` or `round`");
    if (call.name == "play" || call.name == "gradient") return play(call);
    if (call.name != "project")
      return drawn_by(call, [&](Op kind, int size) { return draw(kind, size, call.site); });
    const Value point = call[0].vector(call.name, dimension());
    return {at_point(op_of<op::Descend>, point, {call[1].number("the size")}), {dimension()}};
  }

  Value draw(Op kind, int size, const Site& site) {
    const double number = count_calls(kind, std::ceil(1.0 * size / numbers_per_call), site);
    return graph.make(
        kind, {path[earlier_calls(kind)]},
        {.rows = size, .first = static_cast<int>(number) + (at_start_ ? most_calls : 0)});
  }

  Value at_point(Op op, Value point, std::vector<Value> more) {
    more.insert(more.begin(), {graph.literal(0), point, point});
    return graph.make(op, std::move(more), {.inner = dimension()});
  }

  void add_to(const char* own, Value term) { path[own] = path[own] + term; }

  Term play(const Invocation& call) {
    const bool is_gradient = call.name == "gradient";
    if (at_start_)
      call.site.refuse("`start` cannot play", "move this to `round`, under `if t == 1:`");
    if (is_gradient && !setting_.why_no_gradient.empty())
      call.site.refuse(setting_.why_no_gradient, setting_.gradient_fix);
    const Value point = call[0].shape.empty() ? spread(call[0].value, dimension())
                                              : call[0].vector(call.name, dimension());
    const Value one = graph.literal(1);
    Value loss = at_point(op_of<op::Play>, point, {one, path.is_taken});
    path.has_played = true;
    count_calls(op_of<op::Play>, 1, call.site);
    add_to(cost_variable, loss);
    add_to(plays_variable, one);
    path[last_norm_variable] = at_point(op_of<op::LastNorm>, point, {one});
    if (std::isfinite(setting_.radius)) {
      const double slack = 1 + (setting_.build.is_float32 ? 1e-4 : 1e-9);
      add_to(outside_variable, make<op::Less>(given.at("radius").term.value * slack,
                                              at_point(op_of<op::Gauge>, point, {one})));
    }
    const Value lipschitz = given.at("L").term.value;
    findings.takes_gradients = findings.takes_gradients || is_gradient;
    if (is_gradient)
      return {lipschitz * at_point(op_of<op::Subgradient>, point, {one}), {dimension()}};
    if (setting_.sees_raw_loss) loss = loss + graph.make(op_of<op::Origin>, {});
    loss = lipschitz * loss;
    if (setting_.observation_noise > 0)
      loss = loss + given.at("#noise").term.value * draw(op_of<op::Observation>, 1, call.site);
    return {.value = loss, .source = Term::Source::loss};
  }

  void add_to_tally(int slot, Value term) {
    form_.low_slots[slot] = slot + 1;
    form_.stores.push_back({round_section, slot, graph.kept(slot) + term});
  }

  /// Names that `start` sets get slots, unless they stay the same for the whole cell. Stored runs
  /// fix the order: numbers by name, with two slots for one that is only added to, then vectors of
  /// length d, and then all else.
  void give_slots() {
    const Script& round = *text_.round;
    math::Extent& state = form_.state;
    state.numbers = first_track_slot + static_cast<int>(text_.tracked.size());
    const std::optional<Shape> all_else;
    for (const auto& group :
         {std::optional(Shape{}), std::optional(Shape{dimension()}), all_else}) {
      for (auto& [name, variable] : path.variables) {
        if (variable.sure != Variable::Sure::yes || variable.is_kept || name == "_" ||
            name.starts_with('#'))
          continue;
        if (group &&
            (!variable.term.value || variable.term.shape != group || variable.is_conditional))
          continue;
        const bool is_replaced = round.names_replaced.contains(name);
        const bool is_added_to = round.names_added_to.contains(name);
        const auto keep = [&](Term& leaf) {
          const int size = leaf.value->size;
          if (size == 0 || (!is_replaced && !is_added_to && leaf.value->level <= Level::constant))
            return;
          const auto slot = static_cast<int>(state.size(dimension()));
          (!group           ? state.others
           : group->empty() ? state.numbers
                            : state.vectors) += group ? 1 : size;
          if (group == Shape{} && is_added_to && !is_replaced)
            form_.low_slots[slot] = state.numbers++;
          if (static_cast<std::size_t>(state.others) > limits::formula_numbers) {
            leaf.value->site.refuse(
                fmt::format("the arrays that last have over {} numbers", limits::formula_numbers),
                "use fewer of them, or smaller ones");
          }
          form_.stores.push_back({start_section, slot, leaf.value});
          leaf = {graph.kept(slot, size), leaf.shape, leaf.is_condition};
        };
        each_leaf(keep, variable.term);
        variable.is_kept = true;
        kept_[name] = variable.term;
      }
    }
  }

  Form& form_;
  const LearnerText& text_;
  const LearnerSetting& setting_;
  bool at_start_ = false;
  std::map<std::string, Term> kept_;
};

Compiled compile_with(const LearnerText& text, const LearnerSetting& setting, Cache* cache,
                      std::optional<int> probe_slot) {
  std::string key = fmt::format("learner {} {} {} {} {} {} {} {} {}", fmt::ptr(text.start.get()),
                                fmt::ptr(text.round.get()), std::isnan(setting.smoothness),
                                std::isfinite(setting.radius), setting.sees_raw_loss,
                                setting.observation_noise > 0, setting.masks_expressions,
                                setting.plays_in_order, setting.why_no_gradient);
  for (const auto& name : text.tracked) key += " " + name->source.text;
  const auto translate = [&](Assumptions& assumptions) -> Translation {
    Form form{setting.build.dimension};
    LearnerTranslator translator(form, assumptions, text, setting);
    Calculation parameters(translator.read_parameters());
    translator.translate_start();
    translator.translate_round();
    form = simplify(form, setting.build.rewrites);
    return {setting.plays_in_order ? form : put_plain_plays_first(form), translator.findings,
            std::move(parameters)};
  };
  return compile({setting.build, key, text.parameters, inputs_of(setting), translate, probe_slot},
                 cache);
}

}  // namespace

std::string obstacle_to_learner_parameter(const std::string& name) {
  static const LearnerText text;
  static const LearnerSetting setting{};
  static Form form{1};
  static Assumptions none({});
  static const LearnerTranslator translator(form, none, text, setting);
  return translator.obstacle_to_defining(name);
}

Compiled compile_learner(const LearnerText& text, const LearnerSetting& setting, Cache* cache) {
  return compile_with(text, setting, cache, std::nullopt);
}

Compiled compile_probing_learner(const LearnerText& text, const LearnerSetting& setting,
                                 Cache* cache) {
  return compile_with(text, setting, cache, fault_slot);
}

std::string shipped_functions_text() { return shipped_functions().source.text; }

}  // namespace cabsim::formula
