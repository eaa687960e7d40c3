// Every key that a study may have. docs/studies.md describes them.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace cabsim::keys {

inline std::vector<std::string> top() {
  return {"name",      "seeds",       "base_seed", "horizon",    "dimension",
          "precision", "environment", "learner",   "comparators"};
}

inline std::vector<std::string> environment() {
  return {"loss",       "lipschitz", "target_norm", "target_direction", "noise",           "drift",
          "flip_every", "data",      "order",       "label_column",     "exclude_columns", "header",
          "normalize"};
}

inline std::vector<std::string> learner() {
  return {"name",           "algorithm", "domain", "radius", "semi_axes", "scale",
          "initial_wealth", "v_min",     "v_max",  "delta",  "estimator", "step"};
}

inline std::vector<std::string> comparators() { return {"norms", "points", "optimum"}; }

/// One value of these keys is a list, so an axis of them is a list of lists.
inline bool takes_a_list(std::string_view key) {
  return key == "target_direction" || key == "semi_axes" || key == "exclude_columns";
}

/// The table that has a key: "" for the top of the file.
inline std::optional<std::string> table_of(std::string_view key) {
  const auto has = [&](const auto& known) { return std::ranges::find(known, key) != known.end(); };
  if (has(top())) return "";
  if (has(environment())) return "environment";
  if (has(learner())) return "learner";
  if (has(comparators())) return "comparators";
  return std::nullopt;
}

inline std::optional<std::string> home_of(std::string_view key) {
  const auto table = table_of(key);
  if (!table) return std::nullopt;
  if (table->empty()) return "to the top of the file, above the first [table]";
  return *table == "learner" ? "under [[learner]]" : "under [" + *table + "]";
}

}  // namespace cabsim::keys
