#include "host/learners/formula_learner.hpp"

#include <fmt/format.h>

#include "host/support/text.hpp"

namespace cabsim {
namespace {

void read_tracked(LearnerDraft& draft, formula::LearnerText& text) {
  for (const Node& item : listed(draft.keys.get(keys::track))) {
    if (!is_identifier(item.as_text()))
      item.refuse(in_quotes(item.text) + " is not a name",
                  "name the value in `round`, and track that name");
    if (std::ranges::count(draft.spec.tracked, item.text) > 0)
      item.refuse(in_quotes(item.text) + " is in the list twice", "remove one");
    if (std::ranges::count(draft.environment.metrics(), item.text) > 0)
      item.refuse("a metric has the name " + in_quotes(item.text) + " too", "rename one of them");
    if (text.tracked.size() == limits::tracked_names)
      item.refuse(fmt::format("over {} names are tracked", limits::tracked_names), "track fewer");
    draft.spec.tracked.push_back(item.text);
    text.tracked.push_back(draft.formulas.parse(item));
  }
}

/// A name that has since moved into a shipped function is tracked in the text that had it.
const CatalogueFile* catalogue_text_for(const LearnerDraft& draft) {
  const CatalogueFile* file =
      as_released(draft.spec.entry->file, draft.environment.corrections.catalogue);
  const CatalogueFile* earlier = as_released(file, "1.1");
  const auto sets = [&](const CatalogueFile* one, const std::string& name) {
    return draft.formulas.parse(*one->learner().find(keys::round.name))
        ->names_replaced.contains(name);
  };
  const auto has_moved = [&](const std::string& name) {
    return file != nullptr && sets(earlier, name) && !sets(file, name);
  };
  return std::ranges::any_of(draft.spec.tracked, has_moved) ? earlier : file;
}

/// The catalogue's text for a domain with flat sides, where this learner has one and needs it.
const Node* text_on_sides(const LearnerSpec& spec) {
  const CatalogueFile* file = spec.entry->file;
  return file != nullptr && spec.body().lists_sides() ? file->on_sides() : nullptr;
}

bool is_pulled_back(const LearnerSpec& spec) {
  return !spec.entry->needs.keeps_to(spec.body()) && text_on_sides(spec) == nullptr;
}

formula::LearnerSetting setting_of(const LearnerDraft& draft) {
  const EnvironmentSpec& environment = draft.environment;
  formula::LearnerSetting setting{
      .build = {environment.dimension, draft.rounds(), draft.precision == Precision::float32,
                environment.rewrites, environment.reduction},
      .lipschitz = environment.lipschitz,
      .smoothness = environment.smoothness,
      .strong_convexity = environment.strong_convexity,
      .body = draft.spec.body(),
      .reach = environment.reach,
      .sees_raw_loss = environment.shows_raw_loss,
      .observation_noise = environment.observation_noise,
      .masks_expressions = environment.corrections.plays_as_written};
  // A linear loss stays linear without a charge.
  if (is_pulled_back(draft.spec))
    setting.charge_outside = draft.spec.entry->needs.linear_loss ? 0 : 2;
  if (environment.entry == nullptr) {
    setting.plays_in_order = environment.corrections.plays_as_written;
    setting.may_peek = false;
    setting.why_no_gradient = "`tell` takes only losses, and no subgradients";
    setting.gradient_fix = "estimate the gradient from play(w)";
  } else if (!environment.has_subgradients) {
    setting.why_no_gradient = fmt::format("the loss \"{}\" has no subgradients", environment.loss);
    setting.gradient_fix = "give it a `subgradient` member, or use play(w)";
  }
  return setting;
}

/// The program that plays it. On a stage, that lacks the comparators so far.
formula::Compiled compile_into(LearnerDraft& draft, const formula::LearnerText& text,
                               const formula::LearnerSetting& setting) {
  LearnerSpec& spec = draft.spec;
  const auto cache = draft.formulas.cache();
  if (const auto& stage = draft.environment.stage) {
    formula::Round round = stage->round;
    round.learner = text;
    round.setting = setting;
    round.coordinates = spec.coordinates;
    spec.round = std::make_shared<const formula::Round>(std::move(round));
    spec.program = EnvironmentSpec::without_loss(spec.program);
  }
  formula::Compiled compiled = spec.round ? formula::compile_round(*spec.round, false, cache.get())
                                          : formula::compile_learner(text, setting, cache.get());
  compiled.parameter_values.resize(text.parameters.size());
  spec.program.recipe.splits_regret = false;
  spec.program.learner = draft.formulas.keep(compiled.bound);
  spec.findings = compiled.findings;
  if (!spec.round)
    spec.probe = [text, setting, cache] {
      return formula::compile_learner(text, setting, cache.get(), formula::Purpose::probe);
    };
  return compiled;
}

/// Ask and tell compiles a learner again, for late values or its answer. It also raises `v_min`
/// where the losses would otherwise have no digits.
void offer_to_dialogue(const formula::LearnerText& text, const formula::LearnerSetting& setting,
                       LearnerSpec& spec) {
  spec.has_answer = text.answer != nullptr;
  spec.compile = [text, setting](formula::Purpose purpose, double v_min) {
    formula::LearnerText raised = text;
    if (v_min > 0)
      *std::ranges::find(raised.parameters, keys::v_min.name, &formula::Parameter::name) = {
          keys::v_min.name, v_min};
    return formula::compile_learner(raised, setting, nullptr, purpose);
  };
  const auto floor = std::ranges::find(spec.parameters, keys::v_min.name, &NamedNumber::name);
  if (floor == spec.parameters.end() || spec.entry->file == nullptr) return;
  spec.has_floor_parameter = true;
  spec.program.parameters.v_min = floor->value;
  spec.program.parameters.tuning.v_max = std::min(setting.body.radius, keys::v_max.fallback);
}

}  // namespace

void tune_formula(LearnerDraft& draft) {
  formula::LearnerText text;
  read_tracked(draft, text);
  const CatalogueFile* file = catalogue_text_for(draft);
  const Node* shipped = text_on_sides(draft.spec);
  if (shipped == nullptr && file != nullptr) shipped = &file->learner();
  const Node* start =
      shipped != nullptr ? shipped->find(keys::start.name) : draft.keys.get(keys::start);
  if (start != nullptr) text.start = draft.formulas.parse(*start);
  text.round =
      draft.formulas.parse(shipped != nullptr ? *shipped->find(keys::round.name)
                                              : draft.keys.require(keys::round, draft.table));
  FormulaShelf::Scripts scripts{text.start, text.round};
  scripts.insert(scripts.end(), text.tracked.begin(), text.tracked.end());
  if (const Node* answer = draft.keys.get(keys::answer)) {
    scripts.push_back(text.answer = draft.formulas.parse(*answer));
    draft.facts().set(keys::answer, text.answer->source.text);
  } else if (const Node* usual = shipped != nullptr ? shipped->find(keys::answer.name) : nullptr) {
    scripts.push_back(text.answer = draft.formulas.parse(*usual));
  }
  text.parameters = draft.formulas.read_parameters(draft.keys, draft.table, scripts,
                                                   formula::obstacle_to_learner_parameter,
                                                   file != nullptr ? &file->defaults() : nullptr);
  const formula::LearnerSetting setting = setting_of(draft);
  const auto reads = [&](const char* name) {
    const auto has_it = [&](const auto& script) {
      return script && script->names_read.contains(name);
    };
    return std::ranges::any_of(scripts, has_it) ||
           std::ranges::any_of(text.parameters, has_it, &formula::Parameter::script);
  };
  draft.spec.reads_lipschitz = reads("L");
  if (reads("T")) require_horizon(draft);
  if (draft.spec.reads_lipschitz) require_lipschitz(draft);
  const formula::Compiled compiled = compile_into(draft, text, setting);

  LearnerSpec& spec = draft.spec;
  spec.program.recipe.method = math::Method::formula;
  spec.parameters = named_values(text.parameters, compiled.parameter_values);
  spec.feedback = spec.findings->takes_gradients ? FeedbackKind::gradients
                  : spec.findings->most_plays > 1 || spec.findings->peeks
                      ? FeedbackKind::several_points
                      : FeedbackKind::one_point;
  if (draft.environment.entry == nullptr) offer_to_dialogue(text, setting, spec);
  if (!spec.domain.bounded() && std::isfinite(setting.reach))
    draft.facts().set(keys::v_max, setting.reach);
  // 1.1 paid for a play that is not reached, so its stored runs are of another learner.
  draft.facts().set(keys::learner_text, digest_of(scripts, text.parameters) +
                                            (spec.findings->masks_a_play ? " masked" : ""));
}

void advise_formula(const Cell& cell, Advice& advice) {
  const Needs& needs = cell.learner.entry->needs;
  if (!is_pulled_back(cell.learner) || !(needs.linear_loss || needs.smooth_loss)) return;
  advice.warn("pulled-back",
              "this method was not made for this domain, so its plays are pulled towards the "
              "centre until they fit. That voids "
              "its guarantee, and its regret may grow like T. \"convex\" and \"scale-free\" serve "
              "any domain");
}

void require_lipschitz(const LearnerDraft& draft) {
  if (draft.environment.states_lipschitz) return;
  if (draft.environment.entry == nullptr)
    draft.table.refuse(
        "lipschitz is missing, and the learner is tuned to it",
        R"(state a bound on the norm of the loss's gradient, or use algorithm = "scale-free")");
  draft.keys.peek(keys::formula)
      ->refuse("lipschitz is missing, and the learner is tuned to it",
               "state a bound on the norm of the loss's gradient, as in lipschitz = \"sqrt(d)\"");
}

void require_horizon(const LearnerDraft& draft) {
  if (draft.environment.states_horizon) return;
  draft.table.refuse("horizon is missing, and the learner is tuned to it",
                     R"(state how many rounds you will play, or use algorithm = "scale-free")");
}

void wrap_builtin(LearnerDraft& draft) {
  const bool is_dialogue = draft.environment.entry == nullptr;
  if (!is_dialogue && !draft.environment.stage) return;
  const math::Method method = draft.recipe().method;
  const formula::LearnerText text = formula::builtin_text(method);
  formula::LearnerSetting setting = setting_of(draft);
  setting.builtin = {method, draft.parameters().initial_wealth};
  if (is_dialogue) offer_to_dialogue(text, setting, draft.spec);
  if (!is_dialogue || setting.body.polytope) compile_into(draft, text, setting);
}

}  // namespace cabsim
