#include "host/plan/fingerprint.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/support/hash.hpp"

namespace cabsim {
namespace {

void hash_numbers(Hasher& hasher, const Node& node) {
  if (node.kind != Node::Kind::list) hasher.add_field(fmt::format("{}", node.number));
  for (const Node& item : node.items) hash_numbers(hasher, item);
}

std::string hashed_value(const Facts& facts, const Key& key) {
  if (!key.is_numeric()) return facts.text(key);
  const double number = facts.number(key);
  if (key.type == Key::Type::count) return std::to_string(static_cast<std::uint64_t>(number));
  return key.hash_digits > 0 ? fmt::format("{:.{}g}", number, key.hash_digits)
                             : fmt::format("{}", number);
}

/// Those of version 1 in their places, and then the others by name.
std::vector<const Key*> hashed_keys() {
  std::vector<const Key*> hashed;
  for (const Key& key : keys::all()) {
    if (key.hash_place != Key::not_hashed) hashed.push_back(&key);
  }
  std::ranges::sort(hashed, {}, [](const Key* key) {
    return std::tuple(key->hash_place == 0, key->hash_place, key->name, key->home);
  });
  return hashed;
}

void add_fields(Hasher& hasher, const auto&... fields) {
  (hasher.add_field(fmt::format("{}", fields)), ...);
}

void hash_cell(Hasher& hasher, const Cell& cell, const std::vector<const Key*>& hashed) {
  for (const Key* key : hashed) {
    if (key->hash_place > 0) {
      hasher.add_field(hashed_value(cell.facts, *key));
    } else if (cell.facts.changes(*key)) {
      add_fields(hasher, key->name, hashed_value(cell.facts, *key));
    }
  }
  for (const Comparator& comparator : cell.comparators) hasher.add_field(comparator.name);
}

}  // namespace

std::string fingerprint_of(const Plan& plan, const Node& comparators) {
  Hasher hasher;
  add_fields(hasher, plan.seeds, plan.base_seed, static_cast<int>(plan.precision),
             plan.cells.size());
  if (plan.curve_points != limits::curve_points)
    add_fields(hasher, keys::curve_points.name, plan.curve_points);
  if (!plan.rewrites) add_fields(hasher, keys::rewrites.name);
  if (plan.goal)
    add_fields(hasher, keys::relative_error.name, plan.goal.relative_error, plan.goal.metric);
  const auto hashed = hashed_keys();
  for (const Cell& cell : plan.cells) hash_cell(hasher, cell, hashed);
  if (const Node* points = comparators.find(keys::points.name)) hash_numbers(hasher, *points);
  return hasher.digest();
}

void give_cells_keys(Plan& plan, const Node& comparators) {
  Hasher of_study;
  add_fields(of_study, plan.base_seed, static_cast<int>(plan.precision), plan.curve_points,
             plan.rewrites);
  if (const Node* points = comparators.find(keys::points.name)) hash_numbers(of_study, *points);
  const std::string shared = of_study.digest();
  auto hashed = hashed_keys();
  for (const Key* key : {&keys::learner_name, &keys::trial}) std::erase(hashed, key);
  for (Cell& cell : plan.cells) {
    Hasher hasher;
    add_fields(hasher, shared, cell.candidacy.is_trial,
               fmt::format("{}", fmt::join(cell.learner.tuned_keys, ",")));
    hash_cell(hasher, cell, hashed);
    cell.key = hasher.digest();
  }
}

}  // namespace cabsim
