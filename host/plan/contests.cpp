#include "host/plan/contests.hpp"

#include "host/plan/top_keys.hpp"
#include "host/study/grid.hpp"
#include "host/support/spelling.hpp"
#include "host/support/text.hpp"

namespace cabsim {

std::vector<const Node*> tuned_values_of(const Node& learner) {
  std::vector<const Node*> values = values_in(learner);
  for (const Key* key : {&keys::tune, &keys::learner_name, &keys::track})
    std::erase(values, learner.find(key->name));
  const auto name_of = [](const Node* value) {
    return value->is_parameter() ? value->parameter_name() : value->key;
  };
  std::vector<const Node*> tuned;
  for (const Node& item : listed(learner.find(keys::tune.name))) {
    auto found = std::ranges::find(values, item.as_text(), name_of);
    if (found == values.end()) {
      const std::string key =
          item.text == keys::eta.name ? keys::step.name : canonical_key(item.text);
      found = std::ranges::find(values, key, &Node::key);
    }
    if (found == values.end()) {
      std::vector<std::string> names;
      std::ranges::transform(values, std::back_inserter(names), name_of);
      const auto meant = nearest(item.text, names);
      item.refuse("this learner gives no values for " + in_quotes(item.text),
                  meant ? "did you mean " + in_quotes(*meant) + "?"
                        : "list them in its table, as in parameters = { eta = [0.01, 0.1, 1] }");
    }
    tuned.push_back(*found);
  }
  return tuned;
}

void read_tuning_metric(Combination& given, Cell& cell) {
  const Node* name = given.get(keys::tune_by);
  if (name == nullptr) return;
  const auto metrics = cell.environment.metrics();
  cell.learner.tuned_by = metric_named(*name, {metrics.begin(), metrics.end()});
  given.facts.set(keys::tune_by, cell.learner.tuned_by);
}

double position_on(const Cell& cell, const Node& written) {
  const auto& parameters = cell.learner.parameters;
  const auto parameter =
      std::ranges::find(parameters, written.is_parameter() ? written.parameter_name() : written.key,
                        &NamedNumber::name);
  if (parameter != parameters.end()) return parameter->value;
  if (written.key == keys::delta.name) return cell.facts.number(keys::tuned_delta);
  if (written.key == keys::step.name) return cell.facts.number(keys::eta);
  const Key* key = keys::named(written.key);
  return key != nullptr && key->is_numeric() ? cell.facts.number(*key) : absent;
}

void add_trials(std::vector<Cell>& cells) {
  for (std::size_t i = 0, count = cells.size(); i < count; ++i) {
    if (cells[i].candidacy.contest == 0) continue;
    Cell trial = cells[i];
    trial.candidacy.is_trial = true;
    trial.facts.set(keys::trial, std::to_string(trial.candidacy.contest));
    cells[i].candidacy.trial = cells.size();
    cells.push_back(std::move(trial));
  }
}

}  // namespace cabsim
