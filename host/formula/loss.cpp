#include "host/formula/loss.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/formula/calculus/calculus.hpp"
#include "host/formula/compiler.hpp"
#include "host/formula/language/translator.hpp"

namespace cabsim::formula {
namespace {

/// The cell's first inputs are T, 1/L and the target's norm, and then its direction if it is fixed.
constexpr int per_lipschitz_input = 1;
constexpr int target_norm_input = 2;
constexpr int direction_input = 3;

Form form_of_loss(int dimension) { return {dimension, {loss_direction, 2}}; }

class LossTranslator final : public Translator {
 public:
  LossTranslator(Form& form, Assumptions& assumptions, const LossText& text,
                 const LossSetting& setting)
      : Translator(*form.graph, assumptions, form.dimension, text.parameters,
                   direction_input + (setting.fixed_direction ? form.dimension : 0)) {
    const int d = form.dimension;
    given["w"] = {{graph.kept(loss_scale) * graph.kept(loss_direction, d), {d}}};
    if (setting.has_data) {
      given["x"] = {{graph.make(op_of<op::Row>, {}, {.inner = d}), {d}}};
      given["y"] = {{graph.make(op_of<op::Label>, {})}};
      given["p"] = {{}, "with `data` there is no target p", "use the row x and its label y"};
      return;
    }
    given["p"] = {{!setting.fixed_direction
                       ? graph.make(op_of<op::Target>, {}, {.inner = d})
                       : graph.given(target_norm_input) * graph.given(direction_input, d),
                   {d}}};
    given["x"] = given["y"] = {{},
                               "x and y are a row and its label, and there is no data file",
                               "add data = \"FILE\", or use the point w and the target p"};
  }

 private:
  /// A loss knows no domain, so it projects on a ball.
  Term call_own_function(const Invocation& call) override {
    if (call.name != "project") {
      call.site.refuse("a loss cannot call " + call.name,
                       "take its randomness from p, with `noise`, or from the rows of `data`");
    }
    const Value point = call[0].vector(call.name);
    const Value size = call[1].number("the size");
    const Value length = norm_of(point);
    return {where(make<op::Less>(size, length), size / length, 1) * point, call[0].shape};
  }
};

/// Turns the stores of the loss, of w and of its faults into the sections that learners ask for.
void differentiate(Translation& translation, const Site& site, bool is_float32) {
  Form& form = translation.form;
  Graph& graph = *form.graph;
  const Value loss = form.stores.at(0).value;
  const Value w = form.stores.at(1).value;
  const Value fault = form.stores.at(2).value;
  const Marks moves =
      Flow(form).forward({w}, [](Value /*input*/, Value user) { return !user.is<op::Kept>(); });
  if (!moves(loss)) site.refuse("the loss does not depend on w", "use w, the point that is played");
  translation.findings.is_affine = is_affine(loss, w, moves);

  graph.zero_absorbs = true;
  const Shifted shifted = shift_to_origin(loss, w, moves);
  const double residue =
      is_float32 ? math::residue<float>(form.dimension) : math::residue<double>(form.dimension);
  const Value gradient = subgradient_of(loss, w, moves, residue);
  graph.zero_absorbs = false;
  graph.site = site;
  const Value unit = graph.given(per_lipschitz_input);
  const Value origin = shifted.origin * unit;
  if (origin->level <= Level::constant) translation.at_origin = Calculation({origin});
  form.stores = {
      {value_section, loss_per_scale, fault + shifted.change / graph.kept(loss_scale) * unit},
      {subgradient_section, loss_direction + form.dimension, fault + unit * gradient},
      {origin_section, loss_per_scale, origin}};
}

Request request_for(const Script& script, const LossText& text, const LossSetting& setting) {
  Request request{setting.build,
                  fmt::format("loss {} {} {}", fmt::ptr(&script), setting.has_data,
                              bool{setting.fixed_direction}),
                  text.parameters,
                  {setting.build.horizon, 1 / setting.lipschitz, setting.target_norm}};
  if (setting.fixed_direction) request.inputs.add(setting.fixed_direction);
  return request;
}

Compiled compile_with(const LossText& text, const LossSetting& setting, Cache* cache, bool probes) {
  const std::vector<Statement>& lines = text.formula->statements;
  if (lines.empty() || lines.back().kind != Statement::Kind::expression) {
    text.formula->source.refuse(lines.empty() ? 0 : lines.back().site.offset,
                                "a loss must end in an expression",
                                "write its value alone on the last line, as in norm(w - p)");
  }
  Request request = request_for(*text.formula, text, setting);
  if (probes) request.probe_slot = loss_fault;
  request.translate = [&](Assumptions& assumptions) {
    Form form = form_of_loss(setting.build.dimension);
    LossTranslator translator(form, assumptions, text, setting);
    Calculation parameters(translator.read_parameters());
    translator.follow(*text.formula, lines.size() - 1);
    const Value loss = translator.evaluate(lines.back().value).number("a loss");
    for (const Value value :
         {loss, translator.given.at("w").term.value, translator.path[fault_variable]})
      form.stores.push_back({value_section, loss_per_scale, value});
    Translation translation{simplify(form, setting.build.rewrites), translator.findings,
                            std::move(parameters)};
    differentiate(translation, lines.back().site, setting.build.is_float32);
    return translation;
  };
  return compile(std::move(request), cache);
}

}  // namespace

std::string obstacle_to_loss_parameter(const std::string& name) {
  static const LossText text;
  static Form form = form_of_loss(1);
  static Assumptions none({});
  static const LossTranslator translator(form, none, text, {});
  return translator.obstacle_to_defining(name);
}

Compiled compile_loss(const LossText& text, const LossSetting& setting, Cache* cache) {
  return compile_with(text, setting, cache, false);
}

Compiled compile_probing_loss(const LossText& text, const LossSetting& setting) {
  return compile_with(text, setting, nullptr, true);
}

Bound compile_statement(const Script& statement, const LossText& text, const LossSetting& setting,
                        Cache* cache) {
  Request request = request_for(statement, text, setting);
  request.translate = [&](Assumptions& assumptions) -> Translation {
    Form form = form_of_loss(setting.build.dimension);
    LossTranslator translator(form, assumptions, text, setting);
    for (const char* name : {"w", "t", "p"}) {
      translator.given.at(name) = {{},
                                   std::string("this must hold for every ") + name,
                                   "write a bound in d, T and the parameters"};
    }
    const Value value = translator.evaluate_alone(statement).number("this key");
    form.stores = {{value_section, loss_per_scale, value}};
    return {simplify(form, setting.build.rewrites)};
  };
  return compile(std::move(request), cache).bound;
}

LossEvaluator::LossEvaluator(const Bound& loss, int dimension) : frame_(loss, dimension) {
  frame_.area(kept_area)[loss_scale] = 1;
  set_time(1);
}

std::span<double> LossEvaluator::run(Section section, std::span<const double> w) {
  const std::span<double> kept = frame_.area(kept_area);
  std::ranges::copy(w, kept.begin() + loss_direction);
  frame_.run(section, inputs);
  return kept;
}

double LossEvaluator::value(std::span<const double> w) {
  return run(value_section, w)[loss_per_scale];
}

std::span<const double> LossEvaluator::subgradient(std::span<const double> w) {
  return run(subgradient_section, w).last(w.size());
}

}  // namespace cabsim::formula
