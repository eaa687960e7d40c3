#include "host/plan/plan.hpp"

#include <fmt/format.h>

#include <set>

#include "cabsim/error.hpp"
#include "host/learners/domain_keys.hpp"
#include "host/learners/learner_spec.hpp"
#include "host/losses/environment.hpp"
#include "host/plan/advice.hpp"
#include "host/plan/comparator_list.hpp"
#include "host/plan/contests.hpp"
#include "host/plan/fingerprint.hpp"
#include "host/plan/key_usage.hpp"
#include "host/plan/parameter_columns.hpp"
#include "host/plan/reduced_cells.hpp"
#include "host/plan/top_keys.hpp"
#include "host/study/document.hpp"
#include "host/support/limits.hpp"
#include "host/support/long_work.hpp"
#include "host/support/text.hpp"
#include "kernels/plugin_kernels.hpp"

namespace cabsim {
namespace {

class Planner {
 public:
  Planner(const Study& study, Node document, const PlanOptions& options)
      : plan_{.study = study},
        root_(std::move(document)),
        options_(options),
        formulas_(study.directory()) {}

  Plan make() {
    const LongWork work("planning the study");
    read_top_keys(root_, plan_);
    choose_parameter_columns();
    ComparatorReader comparators(*root_.find("comparators"), constants_, plan_.notes,
                                 options_.known_optima, options_.stored_optima);
    make_room(comparators.most_per_cell());
    EnvironmentReader environments(plan_.study, root_,
                                   {.precision = plan_.precision,
                                    .corrections = options_.corrections,
                                    .rewrites = formula::Rewrites::all(plan_.rewrites)},
                                   constants_, formulas_, plan_.notes);
    for (const Node& table : learners()) add_cells(table, environments);
    usage_.report(plan_.notes);
    for (Cell& cell : plan_.cells) {
      LongWork::pulse();
      cell.comparators =
          comparators.read(cell, static_cast<std::size_t>(&cell - plan_.cells.data()));
      cell.learner.round ? comparators.score_within_round(cell, formulas_)
                         : add_lossless_comparator(cell);
    }
    comparators.finish();
    plan_.optima = comparators.optima();
    plan_.constants = std::make_shared<const Numbers>(constants_.values());
    plan_.directions = comparators.directions();
    plan_.warnings = advise(plan_.cells, plan_.seeds);
    add_trials(plan_.cells);
    plan_.fingerprint = fingerprint_of(plan_, *root_.find("comparators"));
    give_cells_keys(plan_, *root_.find("comparators"));
    return std::move(plan_);
  }

 private:
  [[nodiscard]] const std::vector<Node>& learners() const { return root_.find("learner")->items; }

  [[nodiscard]] const Node& environment() const { return *root_.find("environment"); }

  void choose_parameter_columns() {
    const auto add_written = [](const Node& table, std::set<std::string>& names) {
      for (const Node* value : values_in(table)) {
        if (value->is_parameter()) names.insert(value->parameter_name());
      }
    };
    std::set<std::string> of_learners;
    std::set<std::string> of_loss;
    for (const Node& table : learners()) {
      for (const std::string& name : catalogue_parameters_of(table)) of_learners.insert(name);
      add_written(table, of_learners);
    }
    add_written(environment(), of_loss);
    std::set<std::string> later_columns;
    for (const Node& table : learners()) add_later_columns(table, later_columns);
    add_later_columns(environment(), later_columns);
    if (plan_.is_reduced) later_columns.insert(keys::simulation.column);
    columns_ = parameter_columns(of_learners, of_loss, later_columns);
  }

  /// What the results call a key that varies.
  [[nodiscard]] std::string axis_name(const Node& written) const {
    const bool shares_name = written.is_of_environment &&
                             (written.key == keys::start.name || written.key == keys::round.name);
    if (!written.is_parameter()) return shares_name ? "environment_" + written.key : written.key;
    const bool is_of_loss = std::ranges::count(values_in(environment()), &written) > 0;
    return (is_of_loss ? columns_.of_loss : columns_.of_learners).at(written.parameter_name());
  }

  void name_parameter_columns(Cell& cell) const {
    for (const auto& [name, value] : cell.learner.parameters)
      cell.parameter_columns.push_back({columns_.of_learners.at(name), value});
    for (const auto& [name, value] : cell.environment.parameters)
      cell.parameter_columns.push_back({columns_.of_loss.at(name), value});
  }

  /// The keys that a learner's cells depend on.
  [[nodiscard]] std::vector<const Node*> keys_of(const Node& learner) const {
    std::vector<const Node*> written = values_in(learner);
    for (const Key* key : {&keys::learner_name, &keys::tune})
      std::erase(written, learner.find(key->name));
    for (const Node* node : values_in(environment())) written.push_back(node);
    for (const char* key : {"dimension", "horizon"}) {
      if (const Node* node = root_.find(key)) written.push_back(node);
    }
    return written;
  }

  void make_room(std::size_t rows_per_cell) {
    double cells = 0;
    for (const Node& table : learners())
      cells += (table.find(keys::tune.name) != nullptr ? 2 : 1) * grid_size(keys_of(table));
    if (cells > limits::cells) {
      root_.refuse(
          fmt::format("the axes give {:g} cells, over the limit of {}", cells, limits::cells),
          "shorten the lists, or split the study");
    }
    if (cells * static_cast<double>(rows_per_cell) > limits::summary_rows) {
      root_.refuse(fmt::format("cells × comparators is over the limit of {}", limits::summary_rows),
                   "shorten the lists, or split the study");
    }
    plan_.cells.reserve(static_cast<std::size_t>(cells));
  }

  /// The given name, or else the algorithm's, numbered if an earlier learner has taken it.
  std::string name_learner(const Node& table, const std::string& algorithm) {
    const Node* given = table.find("name");
    std::string name = given != nullptr ? given->as_text() : algorithm;
    if (given != nullptr && trim(name).empty())
      given->refuse("the name is empty", "give one, or remove the key");
    while (owner_of_name_.try_emplace(lowercase(name), &table).first->second != &table) {
      if (given != nullptr)
        given->refuse("an earlier learner has this name", "give each learner its own");
      name += fmt::format("-{}", &table - learners().data() + 1);
    }
    return name;
  }

  Cell read_cell(Combination& given, const Node& table, EnvironmentReader& environments,
                 bool is_reduced) {
    Cell cell;
    cell.horizon = given.require(keys::horizon, root_).as_count(keys::horizon);
    given.resolve(keys::horizon);
    const auto domain = [&](const EnvironmentSpec& so_far) {
      return read_domain(given, find_learner(given, table), table, so_far, formulas_);
    };
    cell.environment = environments.read(given, cell.horizon, domain, is_reduced);
    cell.learner = read_learner(given, {table, cell.environment, cell.horizon, plan_.precision,
                                        plan_.study.plugins(), constants_, formulas_});
    return cell;
  }

  void add_cells(const Node& table, EnvironmentReader& environments) {
    const std::vector<const Node*> tuned = tuned_values_of(table);
    std::set<std::vector<const Node*>> seen;
    each_combination(keys_of(table), [&](Combination& given) {
      LongWork::pulse();
      const auto read = [&](bool is_reduced) {
        return read_cell(given, table, environments, is_reduced);
      };
      Cell cell = plan_.is_reduced ? reduced_where_smaller(given, read) : read(false);
      cell.label = cell.learner.name = name_learner(table, cell.learner.entry->name);
      given.facts.set(keys::learner_name, cell.learner.name);
      if (!tuned.empty()) read_tuning_metric(given, cell);
      for (const Node* value : tuned) cell.learner.tuned_keys.insert(value->key);
      cell.facts = given.facts;  // a copy has no spare room
      name_parameter_columns(cell);
      if (!seen.insert(record_usage(given, cell)).second) return;
      plan_.has_stages = plan_.has_stages || cell.environment.stage;
      cell.problem = problem_of(given, table);
      enter_contest(given, table, tuned, cell);
      plan_.cells.push_back(std::move(cell));
    });
  }

  void enter_contest(const Combination& given, const Node& table,
                     const std::vector<const Node*>& tuned, Cell& cell) {
    std::vector<const Node*> shared{&table};
    for (const auto& [written, value, used] : given.entries()) {
      if (!used || !varies(*written)) continue;
      if (std::ranges::count(tuned, written) == 0) {
        shared.push_back(value);
        continue;
      }
      cell.candidacy.values.push_back(
          {axis_name(*written), text_on_axis(*value, cell), position_on(cell, *written)});
    }
    if (!cell.candidacy.values.empty())
      cell.candidacy.contest = contests_.try_emplace(shared, contests_.size() + 1).first->second;
  }

  static bool varies(const Node& written) { return is_axis(written) && written.items.size() > 1; }

  static std::string text_on_axis(const Node& value, const Cell& cell) {
    const bool is_schedule =
        value.key == keys::delta.name || (value.kind == Node::Kind::table && !value.is_parameter());
    const std::string& schedule =
        cell.facts.text(value.key == keys::step.name ? keys::step : keys::delta);
    return is_schedule && !schedule.empty() ? schedule : value.spelling();
  }

  /// Returns the values that had an effect: combinations that agree on them are one cell.
  std::vector<const Node*> record_usage(const Combination& given, Cell& cell) {
    std::vector<const Node*> effective;
    for (const auto& [written, value, used] : given.entries()) {
      usage_.record(written, used, cell);
      if (!used) continue;
      effective.push_back(value);
      if (!varies(*written)) continue;
      const std::string text = text_on_axis(*value, cell);
      cell.axes.emplace_back(axis_name(*written), text);
      if (written->key != keys::algorithm.name || text != cell.learner.name)
        cell.label += fmt::format(", {} = {}", cell.axes.back().first, text);
    }
    return effective;
  }

  /// Numbers the combinations of the keys that are not the learner's.
  std::uint64_t problem_of(const Combination& given, const Node& learner) {
    const std::vector<const Node*> own = values_in(learner);
    std::vector<const Node*> values;
    for (const auto& [written, value, used] : given.entries()) {
      if (used && varies(*written) && std::ranges::count(own, written) == 0)
        values.push_back(value);
    }
    return problems_.try_emplace(values, problems_.size()).first->second;
  }

  Plan plan_;
  Node root_;
  const PlanOptions& options_;
  VectorPool constants_;
  FormulaShelf formulas_;
  ParameterColumns columns_;
  KeyUsage usage_;
  std::map<std::vector<const Node*>, std::size_t> problems_;
  std::map<std::vector<const Node*>, std::size_t> contests_;
  std::map<std::string, const Node*> owner_of_name_;
};

}  // namespace

Plan make_plan(const Study& study, const PlanOptions& options) {
  return make_plan(study, read_document(study), options);
}

Plan make_plan(const Study& study, Node document, const PlanOptions& options) {
  for (const Plugin* plugin : study.plugins()) {
    if (plugin->built_for == kernel_interface) continue;
    throw InputError(
        printable(plugin->loss_name != nullptr ? plugin->loss_name : plugin->scale_name),
        "this plug-in was compiled with the kernels of another version of cabsim",
        "build your program again: its source needs no change");
  }
  return Planner(study, std::move(document), options).make();
}

}  // namespace cabsim
