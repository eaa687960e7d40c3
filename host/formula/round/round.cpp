#include "host/formula/round.hpp"

#include <fmt/format.h>

#include "host/formula/graph/substitution.hpp"
#include "host/formula/passes/passes.hpp"
#include "host/formula/round/builtin_learner.hpp"
#include "host/formula/round/delay_ring.hpp"
#include "host/formula/round/referee.hpp"
#include "host/support/text.hpp"

namespace cabsim::formula {
namespace {

int numbers_in(const std::vector<Parameter>& parameters) {
  int count = 0;
  for (const Parameter& one : parameters)
    count += one.array ? static_cast<int>(one.array->numbers.size()) : 1;
  return count;
}

class RoundTranslator {
 public:
  RoundTranslator(const Round& round, const RoundInputs& inputs, Assumptions& assumptions,
                  int first_input)
      : round_(round),
        inputs_(inputs),
        first_metric_(first_track_slot + static_cast<int>(round.learner.tracked.size())),
        first_tally_(first_metric_ + static_cast<int>(round.text.metrics.size())),
        form_{
            round.environment.build.dimension,
            {first_tally_ + Referee::tally_size * static_cast<int>(round.comparators.size() + 1)}},
        graph_(*form_.graph),
        learner_(form_, assumptions, round.learner, round.setting, inputs.learner, first_input),
        environment_(form_, assumptions, round.loss, round.environment, inputs.environment,
                     first_input + numbers_in(round.learner.parameters),
                     {round.coordinates ? inputs.environment.domain.centre(graph_)
                                        : graph_.literal(0, form_.dimension),
                      make_hole(graph_, form_.dimension), make_hole(graph_, 1)}) {
    environment_.may_project = round.environment.domain.polytope ||
                               round.environment.domain.shape == round.setting.body.shape;
  }

  Translation translate() {
    std::vector<Value> parameters = learner_.read_parameters();
    std::ranges::copy(environment_.read_parameters(), std::back_inserter(parameters));
    follow_starts();

    Value fault = environment_.follow_part(round_.loss.round.get());
    show(false);
    const RoundLoss loss(environment_, round_.loss, round_.environment, inputs_.environment);
    const Stage stage{round_, inputs_, form_, environment_, learner_, loss};
    Referee referee(stage);
    std::optional<DelayRing> arrivals = read_delay(fault);
    learner_.follow_round(referee, arrivals ? &*arrivals : nullptr);

    offer_outcome(stage, referee);
    fault = fault + environment_.follow_part(round_.loss.after.get());
    learner_.finish(inputs_.environment.per_lipschitz.in(graph_), fault);
    if (round_.setting.builtin) report_state(learner_, form_);
    environment_.store_names();
    for (int slot = first_metric_; const auto& metric : round_.text.metrics) {
      const auto [value, own_fault] = environment_.evaluate_lines(*metric, "a metric");
      form_.stores.push_back({recorded_section, slot++, value.number("a metric") + own_fault});
    }

    Findings& findings = learner_.findings;
    graph_.site = {};
    const Calculation known(referee.score(first_tally_, findings));
    findings.cautions.insert(findings.cautions.end(), environment_.findings.cautions.begin(),
                             environment_.findings.cautions.end());
    findings.unwatched.emplace_back(first_metric_, form_.state.numbers);
    if (arrivals) {
      findings.unwatched.push_back(arrivals->slots);
      findings.numbers_in_flight =
          static_cast<std::size_t>(arrivals->slots.second - arrivals->slots.first);
    }
    for (const Inspection& one : round_.inspections) inspect(one);
    if (round_.target) draw_target_in_graph(stage);
    // A probe blames the first store that is bad.
    // NOLINTNEXTLINE(modernize-use-ranges): Clang 14 cannot make the subrange that it returns
    std::stable_partition(form_.stores.begin(), form_.stores.end(),
                          [&](const Store& store) { return findings.watches(store.slot); });
    return {simplify(without_marks(form_), round_.setting.build.rewrites), findings,
            Calculation(parameters), known};
  }

 private:
  void follow_starts() {
    Value fault = environment_.follow_own_start();
    offer_phases(learner_, round_.setting, inputs_.learner);
    show(true);
    fault = fault + learner_.follow_start(round_.learner.start.get());
    if (fault.literal() != 0.0) form_.stores.push_back({start_section, math::loss_slot, fault});
    environment_.keep_names({round_.loss.round.get(), round_.loss.after.get()},
                            Actor::Slots::at_end);
    learner_.keep_names({round_.learner.round.get()}, Actor::Slots::at_end);
  }

  void inspect(const Inspection& inspection) {
    const Argument found = inspection.is_of_learner
                               ? learner_.evaluate_alone(*inspection.script)
                               : environment_.evaluate_alone(*inspection.script);
    if (!found.value) found.site.refuse("this is " + found.type(), "use a number or an array");
    const auto slot = static_cast<int>(form_.state.size(form_.dimension));
    form_.state.others += found.value->size;
    form_.stores.push_back({round_section, slot, found.value});
    learner_.findings.inspected.emplace_back(slot,
                                             std::vector(found.shape.begin(), found.shape.end()));
  }

  /// Before the first round, only what `start` has set is there, and no row or target that is
  /// drawn.
  void show(bool is_at_start) {
    for (const auto& script : round_.text.shown) {
      const std::string& name = script->source.text;
      if (const Statement* definition = environment_.definition_of(name)) {
        Signature signature{0, definition->targets.size(),
                            name + "(…), as the environment defines it"};
        for (const Expression& one : definition->targets) signature.keywords.push_back(one.keyword);
        const auto call_it = [this](const Invocation& call) {
          return environment_.call_for(learner_, call);
        };
        if (!round_.setting.builtin) learner_.offered_functions[name] = {signature, call_it};
        continue;
      }
      const bool is_there =
          !is_at_start || environment_.path.variables.contains(name) || !is_of_round(*script);
      const Term term = is_there ? Term{environment_.evaluate_alone(*script)} : Term{};
      learner_.offered[name] = [=](const Site& site) -> const Term& {
        if (!is_there)
          site.refuse(name + " changes with the round, and `start` comes before the first",
                      "use it in `round`");
        return term;
      };
    }
  }

  [[nodiscard]] bool is_of_round(const Script& shown) {
    const std::string& name = shown.source.text;
    const auto parameter = std::ranges::find(round_.loss.parameters, name, &Parameter::name);
    if (parameter == round_.loss.parameters.end() && !environment_.given.contains(name))
      return true;
    return environment_.evaluate_alone(shown).value->level > Level::constant;
  }

  /// Nothing, if every value comes at once.
  std::optional<DelayRing> read_delay(Value& fault) {
    if (!round_.text.delay) return std::nullopt;
    const auto [written, own_fault] = environment_.evaluate_lines(*round_.text.delay, "a delay");
    const Value delay = written.number("a delay");
    const bool is_fixed = delay->level <= Level::constant;
    if (!is_fixed && !round_.text.max_delay)
      written.site.refuse("this delay varies, and max_delay is missing",
                          "add the longest that it can be, as in max_delay = 100");
    const Argument longest =
        round_.text.max_delay ? environment_.evaluate_alone(*round_.text.max_delay) : written;
    const double most =
        environment_.fixed_whole(longest, round_.text.max_delay ? "max_delay" : "the delay");
    if (most < 0)
      longest.site.refuse(fmt::format("this is {}, and a value cannot arrive early", most),
                          "use 0 or more");
    const double fixed = is_fixed ? environment_.fixed_whole(written, "the delay") : most;
    if (fixed < 0 || fixed > most)
      written.site.refuse(fmt::format("the delay is {}, and max_delay is {}", fixed, most),
                          "use a delay from 0 to max_delay");
    graph_.site = written.site;
    const Value checked = make<op::Delay>(delay, most);
    fault = fault + own_fault + (is_fixed ? graph_.literal(0) : 0 * checked);
    learner_.findings.longest_delay = fixed;
    if (fixed == 0) return std::nullopt;
    // A value that is due after the horizon need not wait any longer than that.
    const double wait = environment_.fixed(
        {{make<op::Min>(make<op::Min>(graph_.given(0), fixed), 1e9)}, written.site}, "the delay");
    std::vector<Value> steady = learner_.steady;
    steady.insert(steady.end(), environment_.steady.begin(), environment_.steady.end());
    return DelayRing(form_, wait < fixed ? make<op::Min>(checked, wait) : checked,
                     static_cast<int>(wait) + 1, std::move(steady), longest.site);
  }

  /// What `after` and the metrics see. A sum over the rounds is kept only if one of them reads it.
  void offer_outcome(const Stage& stage, const Referee& referee) {
    const Shape point{form_.dimension};
    const auto offer = [&](const char* name, const Shape& shape,
                           const std::function<Value()>& work_out) {
      environment_.offered[name] = [=, found = Value{}](const Site& /*site*/) mutable {
        return Term{found = found ? found : work_out(), shape};
      };
    };
    for (const auto& variable : learner_.path.variables) {
      const std::string& name = variable.first;
      const bool is_absent = !environment_.offered.contains(name) || name == "x" || name == "y";
      if (round_.setting.builtin || !is_identifier(name) || !is_absent) continue;
      environment_.offered[name] = [name](const Site& site) -> Term {
        site.refuse(name +
                        " is the learner's own name, and the environment and the metrics serve "
                        "every learner",
                    "make a point its `answer`, or `track` a number");
      };
    }
    const Value played = referee.played();
    const Value raw_loss = referee.raw_loss();
    offer("played", point, [=] { return played; });
    offer("mean_play", point, [=, this] { return stage.running_sum(played) / graph_.time(); });
    offer("total_loss", {}, [=] { return stage.running_sum(raw_loss); });
    Value answer;
    if (round_.learner.answer) {
      const auto [x, fault] = learner_.evaluate_lines(*round_.learner.answer, "`answer`");
      answer =
          stage.base() + inputs_.map.forward(x.vector("`answer`", learner_.dimension())) + fault;
    }
    offer("answer", point,
          [=, this] { return answer ? answer : environment_.offered.at("mean_play")({}).value; });

    for (const std::string name : {"loss", "data_loss", "test_loss"}) {
      const auto build = [=, this](const Invocation& call) -> Term {
        const auto [w, agent, is_made] = point_and_agent(call, form_.dimension);
        if (name == "loss") return {stage.loss.value(w - stage.base(), agent)};
        const bool of_test = name == "test_loss";
        const std::size_t rows = of_test ? round_.test_rows : round_.rows;
        const char* key = of_test ? "test_data" : "data";
        if (rows == 0)
          call.site.refuse(fmt::format("{} needs `{}`", name, key),
                           fmt::format("add {} = \"FILE\" under [environment]", key));
        if (rows > (1U << 24U))
          call.site.refuse(fmt::format("`{}` has over 2²⁴ rows", key), "use a sample of them");
        return {
            stage.loss.mean_over_rows(w - stage.base(), agent, static_cast<int>(rows), of_test)};
      };
      environment_.offered_functions[name] = {{1, 1, name + "(w)", {"agent"}}, build};
    }
  }

  const Round& round_;
  const RoundInputs& inputs_;
  int first_metric_;
  int first_tally_;
  Form form_;
  Graph& graph_;
  LearnerTranslator learner_;
  EnvironmentTranslator environment_;
};

}  // namespace

RoundInputs::RoundInputs(const Round& round, Inputs& inputs)
    : learner(round.learner, round.setting, inputs),
      environment(round.loss, round.environment, inputs),
      map(round.coordinates, round.environment.build.dimension, inputs),
      flip_every(inputs.add(static_cast<double>(round.flip_every))),
      key(fmt::format("round {} {} {} {} {} {}", learner.key, environment.key, map.key(),
                      bool{round.coordinates}, round.rows, round.test_rows)) {
  key += round.flip_every > 0 ? " flips" : "";
  if (const auto& target = round.target) {
    direction = inputs.add(target->direction);
    target_norm = inputs.add(target->norm);
    noise = target->noise > 0 ? inputs.add(target->noise) : Input{};
    drift = inputs.add(target->drift);
    key += target->noise > 0 ? " noisy" : "";
  }
  const RoundText& text = round.text;
  for (const auto& scripts :
       {std::vector{round.learner.answer, text.observed, text.delay, text.max_delay}, text.shown,
        text.metrics}) {
    key += ";";
    for (const auto& script : scripts) key += fmt::format(" {}", fmt::ptr(script.get()));
  }
  for (const Inspection& one : round.inspections)
    key += fmt::format(" inspects {}", fmt::ptr(one.script.get()));
  for (const ScoredPoint& one : round.comparators) {
    const Input norm = inputs.add(one.norm);
    comparators.emplace_back(norm, one.direction ? inputs.add(one.direction) : Input{});
    key += fmt::format(" {}{:d}", static_cast<int>(one.kind), bool{one.direction});
  }
}

Compiled compile_round(const Round& round, bool probes, Cache* cache) {
  Inputs inputs(round.environment.build.horizon);
  const RoundInputs own(round, inputs);
  std::vector<Parameter> parameters = round.learner.parameters;
  parameters.insert(parameters.end(), round.loss.parameters.begin(), round.loss.parameters.end());
  const auto translate = [&](Assumptions& assumptions) {
    return RoundTranslator(round, own, assumptions, inputs.size()).translate();
  };
  return compile({round.environment.build, own.key, parameters, inputs, translate,
                  probes ? std::optional(fault_slot) : std::nullopt, true},
                 cache);
}

}  // namespace cabsim::formula
