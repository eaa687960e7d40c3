#include "host/learners/learner_spec.hpp"

#include "host/support/mismatch.hpp"

namespace cabsim {
namespace {

double read_radius(Combination& given, const Needs& needs, const EnvironmentSpec& environment) {
  const Node* node = given.get(keys::radius);
  if (node == nullptr || node->kind != Node::Kind::text) return given.number(keys::radius);
  if (canonical_key(node->text) != "target")
    node->expect(Node::Kind::number, "a number, or \"target\"");
  if (!needs.radius()) {
    node->refuse(
        "only a baseline that needs a radius, such as \"flaxman\", may be told the target's norm",
        "give the radius as a number");
  }
  if (!(environment.target_norm >= keys::radius.least))
    node->refuse("there is no target here with a positive norm", "give the radius as a number");
  return environment.target_norm;
}

void read_ellipsoid(const Node& node, int dimension, Domain& domain) {
  domain.shape = math::Shape::ellipsoid;
  const auto read = [&] { domain.semi_axes = node.as_vector(dimension, keys::semi_axes); };
  // An ellipsoid is of one dimension.
  node.kind == Node::Kind::list&& std::ssize(node.items) != dimension ? refuse_as_mismatch(read)
                                                                      : read();
  const double longest = std::ranges::max(domain.semi_axes);
  for (double& axis : domain.semi_axes) axis /= longest;
  domain.radius *= longest;
  if (std::ranges::min(domain.semi_axes) < 1e-6) {
    node.refuse("the longest axis is over a million times the shortest",
                "leave the short coordinates out");
  }
  if (domain.radius > keys::radius.most || domain.radius < keys::radius.least)
    node.refuse("the longest axis times the radius is out of range", "keep it from 1e-15 to 1e15");
}

void enter_domain(const LearnerDraft& draft) {
  const Domain& domain = draft.spec.domain =
      read_domain(draft.keys, draft.table, draft.environment);
  draft.recipe().shape = domain.shape;
  draft.facts().set(keys::domain, domain.name);
  draft.facts().set(keys::radius, domain.radius);
  if (domain.semi_axes.empty()) return;
  draft.recipe().semi_axes = draft.constants.add(domain.semi_axes).offset;
  draft.facts().set(keys::semi_axes, draft.keys.get(keys::semi_axes)->spelling());
}

}  // namespace

Domain read_domain(Combination& given, const Node& table, const EnvironmentSpec& environment) {
  const LearnerEntry& entry = find_learner(given, table);
  Domain domain{given.choice(keys::domain)};
  if (const Node* node = given.get(keys::domain)) {
    refuse_as_mismatch([&] { require_domain(entry.needs, entry.name, domain.name, *node); });
  } else if (entry.needs.radius()) {
    domain.name = "ball";
  }
  if (domain.name != "unconstrained") domain.radius = read_radius(given, entry.needs, environment);
  if (domain.name == "box") domain.shape = math::Shape::box;
  if (domain.name == "l1-ball") domain.shape = math::Shape::l1_ball;
  if (domain.name == "ellipsoid")
    read_ellipsoid(given.require(keys::semi_axes, table), environment.dimension, domain);
  return domain;
}

const LearnerEntry& find_learner(Combination& given, const Node& table) {
  const bool is_written =
      table.find(keys::round.name) != nullptr || table.find(keys::start.name) != nullptr;
  if (is_written && given.get(keys::algorithm) == nullptr) return learner_registry().back();
  std::vector<std::string> names;
  for (const LearnerEntry& entry : learner_registry()) names.push_back(entry.name);
  const std::string name = given.require(keys::algorithm, table).as_choice(names);
  return *std::ranges::find(learner_registry(), name, &LearnerEntry::name);
}

LearnerSpec read_learner(Combination& given, const LearnerContext& context) {
  LearnerSpec spec{.entry = &find_learner(given, context.table),
                   .program = context.environment.program};
  LearnerDraft draft{context, given, spec};
  given.facts.set(keys::algorithm, spec.entry->name);
  spec.feedback = spec.entry->feedback;
  if (const Node* named = given.get(keys::algorithm))
    refuse_as_mismatch(
        [&] { require_loss(spec.entry->needs, spec.entry->name, context.environment, *named); });
  enter_domain(draft);
  for (const Key* key : spec.entry->keys) given.resolve(*key);
  draft.recipe().splits_regret = context.environment.is_linear;
  spec.entry->tune(draft);
  return spec;
}

}  // namespace cabsim
