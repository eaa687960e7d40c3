#include "host/plan/top_keys.hpp"

#include "host/support/spelling.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

SeedGoal read_goal(const Node& root) {
  SeedGoal goal;
  if (const Node* share = root.find(keys::relative_error.name))
    goal.relative_error = share->as_number(keys::relative_error);
  const Node* name = root.find(keys::relative_error_of.name);
  if (name == nullptr) return goal;
  if (!goal) name->refuse("relative_error is missing", "add it, as in relative_error = 0.01");
  std::vector<std::string> metrics;
  for (const Node& metric : root.find(keys::metrics_table.name)->items)
    metrics.push_back(metric.key);
  goal.metric = metric_named(*name, metrics);
  return goal;
}

}  // namespace

const std::string& metric_named(const Node& name, const std::vector<std::string>& metrics) {
  if (std::ranges::count(metrics, name.as_text()) == 0)
    name.refuse("there is no metric " + in_quotes(name.text),
                metrics.empty() ? "add it under [metrics]" : suggest(name.text, metrics));
  return name.text;
}

void read_top_keys(const Node& root, Plan& plan) {
  const auto count = [&](const Key& key) {
    const Node* node = root.find(key.name);
    return node != nullptr ? node->as_count(key) : static_cast<std::uint64_t>(key.fallback);
  };
  const auto chooses = [&](const Key& key, const char* choice) {
    const Node* node = root.find(key.name);
    return node != nullptr && node->as_choice(key.choices) == choice;
  };
  const Node* name = root.find(keys::study_name.name);
  plan.name = name != nullptr ? name->as_text()
                              : std::filesystem::path(plan.study.origin()).stem().string();
  plan.seeds = static_cast<std::uint32_t>(count(keys::seeds));
  plan.goal = read_goal(root);
  plan.base_seed = count(keys::base_seed);
  plan.curve_points = count(keys::curve_points);
  if (const Node* rewrites = root.find(keys::rewrites.name)) plan.rewrites = rewrites->as_flag();
  plan.is_reduced = chooses(keys::simulate, "reduced");
  if (chooses(keys::precision, "float64")) plan.precision = Precision::float64;
}

}  // namespace cabsim
