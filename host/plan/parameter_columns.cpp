#include "host/plan/parameter_columns.hpp"

#include <algorithm>

#include "host/study/keys.hpp"

namespace cabsim {
namespace {

bool is_taken(const std::string& name) {
  static const std::set<std::string> measured{"cell",
                                              "comparator",
                                              "comparator_norm",
                                              "comparator_direction",
                                              "in_domain",
                                              "std_error",
                                              "ci_low",
                                              "ci_high",
                                              "q05",
                                              "median",
                                              "q95",
                                              "capped_seeds",
                                              "outside_plays",
                                              "optimum_gap",
                                              "tuned",
                                              "chosen",
                                              "reported_cell",
                                              "row",
                                              "scale_regret",
                                              "scale_std_error",
                                              "direction_regret",
                                              "direction_std_error"};
  return measured.contains(name) || name.starts_with("mean_") ||
         std::ranges::any_of(
             keys::all(), [&](const Key& key) { return key.name == name || key.column == name; });
}

}  // namespace

std::string learner_parameter_column(const std::string& name) {
  const bool is_shared = std::ranges::any_of(keys::all(), [&](const Key& key) {
    return key.column == name && key.type == Key::Type::number &&
           key.home != Key::Home::environment;
  });
  return is_taken(name) && !is_shared ? "parameter_" + name : name;
}

std::string loss_parameter_column(const std::string& name,
                                  const std::set<std::string>& of_learners) {
  return is_taken(name) || of_learners.contains(name) ? "loss_" + name : name;
}

std::string tracked_column(const std::string& name) {
  return (name == "regret" || name == "scale" || name == "loss" ? "mean_tracked_" : "mean_") + name;
}

}  // namespace cabsim
