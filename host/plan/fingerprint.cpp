#include "host/plan/fingerprint.hpp"

#include <fmt/format.h>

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

}  // namespace

std::string fingerprint_of(const Plan& plan, const Node& comparators) {
  Hasher hasher;
  const auto add = [&](const auto&... fields) {
    (hasher.add_field(fmt::format("{}", fields)), ...);
  };
  add(plan.seeds, plan.base_seed, static_cast<int>(plan.precision), plan.cells.size());
  if (plan.curve_points != limits::curve_points) add(keys::curve_points.name, plan.curve_points);
  if (!plan.rewrites) add(keys::rewrites.name);
  if (plan.goal) add(keys::relative_error.name, plan.goal.relative_error, plan.goal.metric);
  const auto hashed = hashed_keys();
  for (const Cell& cell : plan.cells) {
    for (const Key* key : hashed) {
      if (key->hash_place > 0) {
        add(hashed_value(cell.facts, *key));
      } else if (cell.facts.changes(*key)) {
        add(key->name, hashed_value(cell.facts, *key));
      }
    }
    for (const Comparator& comparator : cell.comparators) add(comparator.name);
  }
  if (const Node* points = comparators.find(keys::points.name)) hash_numbers(hasher, *points);
  return hasher.digest();
}

}  // namespace cabsim
