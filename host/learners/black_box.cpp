#include "host/learners/black_box.hpp"

#include <fmt/format.h>

#include "host/learners/learner_spec.hpp"
#include "host/study/key_hints.hpp"
#include "host/study/keys.hpp"
#include "host/study/toml_reader.hpp"
#include "host/support/limits.hpp"

namespace cabsim {

namespace {

// Only a black box has these.
const Key first_seed_key{
    {.fallback = 0, .most = limits::seeds}, "first_seed", keys::top, keys::count};
const Key stated_lipschitz{{.least = 1e-12, .most = 1e100, .example = "lipschitz = 1"},
                           "lipschitz",
                           keys::top,
                           keys::number};

const Key starting_point{
    {.least = -limits::length, .most = limits::length}, "starting_point", keys::top, keys::list};

void expect_known_keys(const Node& table) {
  std::vector<std::string> known = keys::names_in(keys::learner);
  for (const Key* key : {&keys::learner_name, &keys::track, &keys::tune, &keys::tune_by})
    std::erase(known, key->name);
  for (const Key* key : {&keys::dimension, &keys::horizon, &stated_lipschitz, &keys::smoothness,
                         &keys::strong_convexity, &keys::observation_noise, &starting_point,
                         &keys::base_seed, &first_seed_key, &keys::rewrites})
    known.push_back(key->name);
  for (const Node& item : table.items) {
    if (std::ranges::count(known, item.key) == 0)
      item.refuse("unknown key", suggest_key(item.key, known));
  }
}

Combination combination_of(const Node& table) {
  std::vector<Combination::Entry> entries;
  for (const Node* value : values_in(table)) entries.push_back({value, value});
  return Combination(entries);
}

/// Adds what the other settings imply.
Node completed(const Node& table, const Corrections& corrections) {
  Combination given = combination_of(table);
  Node whole = table;
  if (const Node* start = given.get(starting_point)) {
    if (given.get(keys::centre) != nullptr)
      start->refuse("centre names that point already", "remove one of them");
    if (names_polytope(given)) {
      Node& point = *std::ranges::find(whole.items, starting_point.name, &Node::key);
      point.key = keys::centre.name;
      point.place += " (starting_point)";
    }
  }
  const auto is_given = [&](const std::string& name) {
    return std::ranges::any_of(values_in(table), [&](const Node* one) {
      return (one->is_parameter() ? one->parameter_name() : one->key) == name;
    });
  };
  const auto number = [&](const std::string& key, double value) {
    return Node{.kind = Node::Kind::number, .key = key, .place = table.place, .number = value};
  };
  const double noise = given.number(keys::observation_noise);
  if (noise > 0 && std::ranges::count(catalogue_parameters_of(table), "sigma") > 0 &&
      !is_given("sigma")) {
    const std::string& key = keys::learner_parameters.name;
    if (whole.find(key) == nullptr) whole.items.push_back({.kind = Node::Kind::table, .key = key});
    std::ranges::find(whole.items, key, &Node::key)
        ->items.push_back(number(std::string(parameter_prefix) + "sigma", noise));
  }
  // A bettor's first plays go out as far as its wealth over L.
  constexpr double most_per_lipschitz = 100;
  const Node* lipschitz = given.get(stated_lipschitz);
  if (corrections.lowers_wealth && lipschitz != nullptr &&
      find_learner(given, table).needs.exact_feedback) {
    const double most = most_per_lipschitz * lipschitz->as_number(stated_lipschitz);
    if (most < keys::initial_wealth.fallback / 10 && !is_given(keys::initial_wealth.name))
      whole.items.push_back(number(keys::initial_wealth.name, most));
  }
  return whole;
}

std::vector<double> read_origin(Combination& given, const BlackBoxSpec& spec) {
  const Domain& domain = spec.learner.domain;
  if (domain.polytope)
    return spec.learner.coordinates ? domain.polytope->centre : std::vector<double>{};
  const Node* start = given.get(starting_point);
  if (start != nullptr && domain.bounded()) {
    start->refuse(
        fmt::format("a learner starts in the middle of its {}", domain.name),
        R"(move the whole domain with `centre`, or use domain = "box" with lower and upper)");
  }
  const Node* point = start != nullptr ? start : given.get(keys::centre);
  return point != nullptr ? point->as_vector(static_cast<int>(spec.dimension), keys::centre)
                          : std::vector<double>{};
}

}  // namespace

BlackBoxSpec read_black_box(const std::string& settings, const Corrections& corrections,
                            std::map<std::string, std::string> files) {
  Node table = read_toml("settings = " + settings, "Learner", false).items.at(0);
  table.key.clear();
  expect_known_keys(table);
  table = completed(table, corrections);
  Combination given = combination_of(table);

  BlackBoxSpec spec;
  spec.dimension = given.require(keys::dimension, table).as_count(keys::dimension);
  const Node* horizon = given.get(keys::horizon);
  spec.horizon = horizon != nullptr ? horizon->as_count(keys::horizon) : limits::horizon;
  const Node* lipschitz = given.get(stated_lipschitz);
  if (lipschitz != nullptr) spec.lipschitz = lipschitz->as_number(stated_lipschitz);
  spec.observation_noise = given.number(keys::observation_noise);
  if (const Node* seed = given.get(keys::base_seed))
    spec.base_seed = seed->as_count(keys::base_seed);
  spec.first_seed = static_cast<std::uint32_t>(given.number(first_seed_key));

  // The caller vouches for whatever the learner needs of a loss's values.
  const Needs needs = find_learner(given, table).needs;
  if (needs.subgradients) {
    given.require(keys::algorithm, table)
        .refuse("this learner needs subgradients, and `tell` takes only losses",
                "use a bandit algorithm, such as \"convex\"");
  }
  EnvironmentSpec environment{.corrections = corrections,
                              .dimension = static_cast<int>(spec.dimension),
                              .lipschitz = spec.lipschitz,
                              .states_horizon = horizon != nullptr,
                              .states_lipschitz = lipschitz != nullptr,
                              .is_linear = needs.linear_loss,
                              .has_subgradients = false};
  if (const Node* rewrites = given.get(keys::rewrites))
    environment.rewrites = formula::Rewrites::all(rewrites->as_flag());
  if (needs.smooth_loss)
    environment.smoothness = given.require(keys::smoothness, table).as_number(keys::smoothness);
  if (needs.strongly_convex_loss)
    environment.strong_convexity =
        given.require(keys::strong_convexity, table).as_number(keys::strong_convexity);
  if (table.find(keys::round.name) != nullptr) {
    environment.smoothness = given.number(keys::smoothness);
    environment.strong_convexity = given.number(keys::strong_convexity);
  }
  VectorPool constants;
  FormulaShelf formulas;
  formulas.files = std::move(files);
  spec.learner = read_learner(
      given, {table, environment, spec.horizon, Precision::float64, {}, constants, formulas});
  if (spec.learner.coordinates) spec.lipschitz *= spec.learner.coordinates->most_stretch;
  spec.checks_lipschitz =
      lipschitz != nullptr && (spec.learner.reads_lipschitz || spec.learner.entry->file == nullptr);
  spec.origin = read_origin(given, spec);
  spec.constants = constants.values();
  spec.files = std::move(formulas.files);
  for (const auto& entry : given.entries()) {
    if (!entry.used)
      entry.value->refuse("this key has no effect on this algorithm and domain", "remove it");
  }
  return spec;
}

}  // namespace cabsim
