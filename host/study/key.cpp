#include "host/study/key.hpp"

#include <algorithm>
#include <cmath>

namespace cabsim {
namespace {

std::deque<Key>& declared_keys() {
  static std::deque<Key> declared;
  return declared;
}

template <class Entries>
auto* value_of(Entries& entries, const Key& key) {
  const auto found =
      std::ranges::find(entries, &key, [](const auto& entry) { return entry.first; });
  return found == entries.end() ? nullptr : &found->second;
}

template <class Value>
void set_in(std::vector<std::pair<const Key*, Value>>& entries, const Key& key, Value value) {
  Value* known = value_of(entries, key);
  (known != nullptr ? *known : entries.emplace_back(&key, Value{}).second) = std::move(value);
}

}  // namespace

void Facts::set(const Key& key, double number) { set_in(numbers_, key, number); }
void Facts::set(const Key& key, std::string text) { set_in(texts_, key, std::move(text)); }

double Facts::number(const Key& key) const {
  if (const double* found = value_of(numbers_, key)) return *found;
  return key.type == Key::Type::count && value_of(texts_, key) == nullptr ? 0 : absent;
}

const std::string& Facts::text(const Key& key) const {
  static const std::string none;
  const std::string* found = value_of(texts_, key);
  return found != nullptr ? *found : none;
}

bool Facts::has(const Key& key) const {
  return value_of(numbers_, key) != nullptr || value_of(texts_, key) != nullptr;
}

bool Facts::changes(const Key& key) const {
  if (!has(key)) return false;
  if (key.is_numeric()) return !std::isnan(number(key)) && number(key) != key.fallback;
  return text(key) != (key.choices.empty() ? "" : key.choices.front());
}

namespace keys {

const Key& declare(std::string name, Key::Home home, Key::Type type, KeyRules rules) {
  // A module that hides its symbols, as Python's does, runs the declarations once more.
  for (const Key& known : declared_keys()) {
    if (known.name == name && known.home == home) return known;
  }
  return declared_keys().emplace_back(Key{std::move(rules), std::move(name), home, type});
}

const std::deque<Key>& all() { return declared_keys(); }

std::vector<std::string> names_in(Key::Home home) {
  std::vector<std::string> names;
  for (const Key& key : all()) {
    if (key.home == home) names.push_back(key.name);
  }
  return names;
}

const Key* named(std::string_view name) {
  const Key* best = nullptr;
  for (const Key& key : all()) {
    if (key.name != name || key.home == Key::Home::derived) continue;
    if (best == nullptr ||
        std::pair(key.is_later, key.home) < std::pair(best->is_later, best->home))
      best = &key;
  }
  return best;
}

std::optional<std::string> home_of(std::string_view name) {
  const Key* key = named(name);
  if (key == nullptr) return std::nullopt;
  if (key->home == Key::Home::top) return "to the top of the file, above the first [table]";
  if (key->home == Key::Home::learner) return "under [[learner]]";
  return key->home == Key::Home::environment ? "under [environment]" : "under [comparators]";
}

}  // namespace keys
}  // namespace cabsim
