#include "host/plan/comparator_list.hpp"

#include <fmt/format.h>

#include <set>

#include "host/losses/formula_optimum.hpp"
#include "host/losses/losses.hpp"
#include "host/support/hash.hpp"
#include "host/support/long_work.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

bool is_written(const Cell& cell) { return cell.environment.entry->optimum == formula_optimum; }

/// Of all that an optimum depends on.
std::string digest_of_optimum(const Cell& cell) {
  const EnvironmentSpec& environment = cell.environment;
  const Domain& domain = cell.learner.domain;
  const OptimumRules rules = optimum_rules(cell);
  Hasher hasher;
  hasher.add_field(fmt::format("{} {} {} {} {} {} {}", environment.loss,
                               environment.data->fingerprint, cell.facts.text(keys::normalize),
                               static_cast<int>(domain.shape), domain.radius,
                               rules.rounds_in_sequence,
                               int{rules.corrections.takes_least_norm} +
                                   int{rules.corrections.tells_no_optimum_from_a_far_one}));
  hasher.add_numbers(domain.semi_axes);
  if (!is_written(cell)) return hasher.digest();
  // Whatever the text reads, be it T or a parameter, is in its instructions or its constants.
  const formula::Bound& loss = *environment.program.loss;
  hasher.add_field(digest_of(*loss.code));
  hasher.add_field(loss.digest);
  if (loss.code->follows_time())
    hasher.add_field(fmt::format("{} {}", cell.horizon, environment.sequential));
  return hasher.digest();
}

std::string note_on_optimum(const Cell& cell, const Optimum& found) {
  const Domain& domain = cell.learner.domain;
  const std::uint64_t rounds = optimum_rules(cell).rounds_in_sequence;
  return fmt::format(
      "optimum of {} on {} ({}{}): mean loss {:.6f} at norm {:.6g}, {}{}{}", cell.environment.loss,
      printable(cell.facts.text(keys::data)),
      domain.bounded() ? fmt::format("{} of radius {:g}", domain.name, domain.radius) : domain.name,
      rounds == 0 ? "" : ", over the rows of " + count_of(rounds, "round"), found.mean_loss,
      Domain{}.gauge(found.point),
      std::isnan(found.gap) ? "at an unknown distance from the least"
                            : fmt::format("within {:.1e} of the least", found.gap),
      found.substitute.empty() ? "" : ". " + found.substitute,
      found.has_ties ? ". There are many optima, and this one has the least norm" : "");
}

}  // namespace

std::size_t ComparatorReader::most_per_cell() const {
  return 4 + listed(table_.find(keys::norms.name)).size() +
         listed(table_.find(keys::points.name)).size();
}

std::vector<Comparator> ComparatorReader::read(Cell& cell, std::size_t index) {
  const EnvironmentSpec& environment = cell.environment;
  std::vector<Comparator> all{{.name = "origin"}};
  std::vector<double> along;
  if (!environment.data) {
    along = *environment.direction;
    all.push_back(fixed_point(cell, "target", environment.target_norm, along));
    if (moves_target())
      all.push_back(fixed_point(cell, "moving_target", environment.target_norm, along, true));
  } else if (const Node* wanted = table_.find(keys::optimum.name);
             wanted == nullptr || wanted->as_flag()) {
    FixedPoint best = optimum(cell, index);
    all.push_back(fixed_point(cell, "optimum", best.norm, best.direction));
    all.back().gap = best.gap;
    if (best.norm > 0) along = std::move(best.direction);
  }
  (environment.data ? saw_data_ : saw_target_) = true;
  if (environment.is_linear && cell.learner.domain.bounded()) all.push_back(hindsight(cell));

  std::set<double> seen;
  for (const Node& item : listed(table_.find(keys::norms.name))) {
    const double norm = item.as_number(keys::norms);
    if (!seen.insert(norm).second)
      item.refuse(item.spelling() + " is in the list twice", "remove one");
    if (along.empty()) {
      item.refuse("norms lie along the optimum, which is switched off or at the origin",
                  "use points instead");
    }
    all.push_back(fixed_point(cell, fmt::format("norm_{}", norm), norm, along));
  }
  std::size_t number = 0;
  for (const Node& item : listed(table_.find(keys::points.name))) {
    item.expect(Node::Kind::list, "a list of points, such as [[1, 0], [0, 1]]");
    std::vector<double> point = item.as_vector(environment.dimension, keys::points);
    const double norm = normalize_vector(point);
    all.push_back(fixed_point(cell, fmt::format("point_{}", ++number), norm, point));
  }
  return all;
}

void ComparatorReader::finish() const {
  if (const Node* wanted = table_.find(keys::optimum.name); wanted != nullptr && !saw_data_) {
    wanted->refuse("this key has no effect without a data file", "remove it");
  }
  if (moves_target() && !saw_target_) {
    table_.find(keys::moving_target.name)->refuse("a data file has no target to move", "remove it");
  }
}

bool ComparatorReader::moves_target() const {
  const Node* wanted = table_.find(keys::moving_target.name);
  return wanted != nullptr && wanted->as_flag();
}

void add_lossless_comparator(Cell& cell) {
  const EnvironmentSpec& environment = cell.environment;
  if (environment.at_origin) {
    cell.lossless.round_loss.fill(-*environment.at_origin);
  } else if (environment.program.loss) {
    math::Recipe& recipe = cell.lossless.program.emplace(environment.program).recipe;
    recipe.method = math::Method::fixed_point;
    recipe.tallies_origin = true;
  } else {
    // Stored checkpoints have no room for a further program, and the target's tally serves.
    cell.lossless_base = 1;
    cell.lossless.round_loss = {-environment.at_target[0], -environment.at_target[1]};
  }
}

ComparatorReader::KnownLosses ComparatorReader::known_losses(const EnvironmentSpec& environment,
                                                             const Comparator& point,
                                                             const std::vector<double>& direction,
                                                             bool follows_flips) {
  const auto known_loss = environment.entry->known_loss;
  const auto work_out = [&]() -> KnownLosses {
    const auto forward = known_loss(environment, point.norm, direction, 1);
    if (!forward) return std::nullopt;
    if (environment.program.loss && environment.flip_every == 0)
      return std::array{*forward, *forward};
    std::vector<double> later = direction;
    for (double& coordinate : later) coordinate *= follows_flips ? -1 : 1;
    const auto reversed = known_loss(environment, point.norm, later, -1);
    return reversed ? KnownLosses({*forward, *reversed}) : std::nullopt;
  };
  if (known_loss == nullptr) return std::nullopt;
  if (!environment.program.loss || environment.data) return work_out();
  const auto [entry, is_new] = formula_losses_.try_emplace(fmt::format(
      "{} {} {} {} {} {} {} {} {}", fmt::ptr(environment.program.loss.get()), environment.lipschitz,
      fmt::ptr(environment.direction.get()), environment.target_norm, environment.noise,
      environment.flip_every > 0, point.direction, point.norm, follows_flips));
  if (is_new) entry->second = work_out();
  return entry->second;
}

Comparator ComparatorReader::fixed_point(const Cell& cell, std::string name, double norm,
                                         const std::vector<double>& direction, bool follows_flips) {
  Comparator comparator{.name = std::move(name), .norm = norm};
  if (norm == 0) return comparator;
  comparator.direction = directions_.add(direction).index;
  const Domain& domain = cell.learner.domain;
  const auto [gauge, is_new] = gauges_.try_emplace(
      {comparator.direction, domain.shape, cell.learner.program.recipe.semi_axes});
  if (is_new) gauge->second = domain.gauge(direction);
  comparator.gauge = norm * gauge->second;
  comparator.in_domain = comparator.gauge <= domain.radius * (1 + 1e-9);
  const EnvironmentSpec& environment = cell.environment;
  if (const auto known = known_losses(environment, comparator, direction, follows_flips)) {
    comparator.round_loss = *known;
    return comparator;
  }
  Program& program = comparator.program.emplace(environment.program);
  program.recipe.method = math::Method::fixed_point;
  program.recipe.fixed_direction = constants_.add(direction).offset;
  program.recipe.follows_flips = follows_flips && environment.flip_every > 0;
  program.parameters.tuning.v_max = norm;
  return comparator;
}

Comparator ComparatorReader::hindsight(const Cell& cell) {
  Program program = cell.environment.program;
  program.recipe.method = math::Method::hindsight;
  program.recipe.shape = cell.learner.program.recipe.shape;
  program.recipe.semi_axes = cell.learner.program.recipe.semi_axes;
  program.parameters.tuning.v_max = cell.learner.domain.radius;
  return {
      .name = "hindsight", .norm = absent, .gauge = cell.learner.domain.radius, .program = program};
}

FixedPoint ComparatorReader::optimum(Cell& cell, std::size_t index) {
  const EnvironmentSpec& environment = cell.environment;
  const OptimumRules rules = optimum_rules(cell);
  if (rules.rounds_in_sequence > 0) cell.facts.set(keys::corrected_optimum, "yes");
  // Stored tallies are of the point that an earlier release's search stopped at.
  if (const auto stored = stored_.find(index);
      stored != stored_.end() && is_written(cell) &&
      (stored->second.norm == 0 || std::ssize(stored->second.direction) == environment.dimension))
    return stored->second;
  const auto [entry, is_new] = optima_.try_emplace(digest_of_optimum(cell));
  Optimum& found = entry->second;
  const auto known = known_.find(entry->first);
  if (is_new && known != known_.end() && std::ssize(known->second.point) == environment.dimension) {
    found = known->second;
  } else if (is_new) {
    const LongWork work(fmt::format("finding the optimum of {} on {}", environment.loss,
                                    printable(cell.facts.text(keys::data))),
                        "optimum = false under [comparators] skips this");
    found = environment.entry->optimum(cell);
  }
  if (is_new) notes_.push_back(note_on_optimum(cell, found));
  if (found.is_corrected) cell.facts.set(keys::corrected_optimum, "yes");
  if (found.is_revised) cell.facts.set(keys::corrected_optimum, "after 1.1");
  FixedPoint best{.direction = found.point, .gap = found.gap};
  best.norm = normalize_vector(best.direction);
  return best;
}

}  // namespace cabsim
