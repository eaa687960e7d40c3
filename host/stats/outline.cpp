#include "host/stats/outline.hpp"

#include <map>

#include "cabsim/version.hpp"
#include "host/plan/parameter_columns.hpp"
#include "host/plan/plan.hpp"

namespace cabsim {
namespace {

std::optional<double> parameter_of(const Cell& cell, const std::string& column) {
  const auto found = std::ranges::find(cell.parameter_columns, column, &NamedNumber::name);
  return found == cell.parameter_columns.end() ? std::nullopt : std::optional(found->value);
}

/// Adds columns that have a value for each cell and comparator.
class SummaryColumns {
 public:
  SummaryColumns(const Plan& plan, Table& table) : plan_(plan), table_(table) {}

  template <class Column, class Get>
  void of_rows(const std::string& name, Get get) {
    Column values;
    for (const Cell& cell : plan_.cells) {
      for (const Comparator& comparator : cell.comparators) {
        values.push_back(static_cast<typename Column::value_type>(get(cell, comparator)));
      }
    }
    table_.add(name, std::move(values));
  }

  void add(const Key& key) {
    const auto number = [&](const Cell& cell, const Comparator& /*row*/) {
      const double value = cell.facts.number(key);
      return parameter_of(cell, key.column).value_or(std::isinf(value) ? absent : value);
    };
    if (key.type == Key::Type::number) {
      of_rows<Table::Reals>(key.column, number);
    } else if (key.type == Key::Type::count) {
      of_rows<Table::Integers>(key.column, number);
    } else {
      of_rows<Table::Texts>(key.column, [&](const Cell& cell, const Comparator& /*row*/) {
        return cell.facts.text(key);
      });
    }
  }

  template <class Column, class Value>
  void add(const char* name, Value Comparator::* member) {
    of_rows<Column>(name, [member](const Cell& /*cell*/, const Comparator& comparator) {
      return comparator.*member;
    });
  }

 private:
  const Plan& plan_;
  Table& table_;
};

Table describe_rows(const Plan& plan) {
  Table table;
  SummaryColumns columns(plan, table);
  columns.of_rows<Table::Integers>("cell", [&](const Cell& cell, const Comparator& /*row*/) {
    return &cell - plan.cells.data();
  });
  for (const Key& key : keys::all()) {
    const auto has_it = [&](const Cell& cell) { return cell.facts.has(key); };
    if (!key.column.empty() && (!key.is_later || std::ranges::any_of(plan.cells, has_it)))
      columns.add(key);
  }
  for (const Cell& owner : plan.cells) {
    for (const NamedNumber& parameter : owner.parameter_columns) {
      if (table.has(parameter.name)) continue;
      columns.of_rows<Table::Reals>(parameter.name,
                                    [&](const Cell& cell, const Comparator& /*row*/) {
                                      return parameter_of(cell, parameter.name).value_or(absent);
                                    });
    }
  }
  columns.of_rows<Table::Texts>("precision", [&](const Cell& /*cell*/, const Comparator& /*row*/) {
    return plan.precision == Precision::float32 ? "float32" : "float64";
  });
  columns.add<Table::Texts>("comparator", &Comparator::name);
  columns.add<Table::Reals>("comparator_norm", &Comparator::norm);
  columns.add<Table::Integers>("comparator_direction", &Comparator::direction);
  columns.add<Table::Flags>("in_domain", &Comparator::in_domain);
  columns.of_rows<Table::Integers>(
      "seeds", [&](const Cell& /*cell*/, const Comparator& /*row*/) { return plan.seeds; });
  if (std::ranges::count(table.texts("comparator"), "optimum") > 0)
    columns.add<Table::Reals>("optimum_gap", &Comparator::gap);
  return table;
}

Table describe_axes(const Plan& plan) {
  std::vector<std::pair<std::string, Table::Texts>> columns{
      {"learner", Table::Texts(plan.cells.size())}};
  for (std::size_t i = 0; i < plan.cells.size(); ++i) {
    columns.front().second[i] = plan.cells[i].learner.name;
    for (const auto& [key, value] : plan.cells[i].axes) {
      auto column = std::ranges::find(columns, key, [](const auto& one) { return one.first; });
      if (column == columns.end())
        column = columns.insert(column, {key, Table::Texts(plan.cells.size())});
      column->second[i] = value;
    }
  }
  Table table;
  for (auto& [name, values] : columns) table.add(name, std::move(values));
  return table;
}

CellOutline outline_cell(const Cell& cell, const ColumnsByName& tracked) {
  const LearnerSpec& learner = cell.learner;
  const double v_max = cell.facts.number(keys::v_max);
  CellOutline outline{.label = cell.label,
                      .horizon = cell.horizon,
                      .flip_every = cell.environment.flip_every,
                      .programs = 1,
                      .lipschitz = cell.environment.lipschitz,
                      .artificial_cap = v_max < learner.body().radius ? v_max : 0,
                      .learns_scale = !cell.facts.text(keys::scale).empty(),
                      .splits_regret = learner.program.recipe.splits_regret,
                      .candidacy = cell.candidacy,
                      .counts_outside_plays = learner.program.learner != nullptr};
  for (const std::string& name : learner.tracked) outline.tracked.push_back(tracked.at(name));
  for (const std::string& name : cell.environment.metrics()) {
    if (name == learner.tuned_by) outline.tuned_metric = std::ssize(outline.metrics);
    outline.metrics.push_back(name);
  }
  outline.may_lack_origin = learner.round && learner.round->environment.is_unshifted;
  std::vector<std::string> names;
  for (const Comparator& comparator : cell.comparators) {
    names.push_back(comparator.name);
    outline.rows.push_back({comparator.program || comparator.slot > 0 ? outline.programs++ : 0,
                            comparator.round_loss, comparator.gauge});
  }
  outline.lossless = {cell.lossless.program || cell.lossless.slot > 0 ? outline.programs++
                      : learner.round ? 0
                                      : outline.rows[cell.lossless_base].track,
                      cell.lossless.round_loss};
  outline.key = cell.key;
  outline.problem = cell.problem;
  outline.main_row = main_comparator(names);
  return outline;
}

void number_units(const Plan& plan, Outline& outline) {
  std::map<std::tuple<int, std::uint64_t, const Dataset*, const Dataset*, bool, std::uint32_t>,
           std::size_t>
      group_of;
  std::vector<std::vector<std::size_t>> members;
  for (std::size_t i = 0; i < plan.cells.size(); ++i) {
    const EnvironmentSpec& environment = plan.cells[i].environment;
    const auto [entry, is_new] = group_of.try_emplace(
        {environment.dimension, plan.cells[i].horizon, environment.data.get(),
         environment.test_data(), environment.sequential, plan.cells[i].first_seed()},
        members.size());
    if (is_new) members.emplace_back();
    members[entry->second].push_back(i);
  }
  std::uint64_t first = 0;
  for (const auto& group : members) {
    for (std::size_t position = 0; position < group.size(); ++position) {
      outline.cells[group[position]].first_unit = first + position;
      outline.cells[group[position]].unit_stride = group.size();
    }
    outline.groups.push_back({first, first + group.size() * block_count(plan.seeds)});
    first = outline.groups.back().last;
  }
}

}  // namespace

std::size_t main_comparator(std::span<const std::string> names) {
  return names.size() > 2 && names[2] == "moving_target"
             ? 2
             : std::min<std::size_t>(1, names.size() - 1);
}

Outline make_outline(const Plan& plan) {
  Outline outline{.results{.name = plan.name,
                           .study = plan.study.text(),
                           .overrides = plan.study.overrides(),
                           .fingerprint = plan.fingerprint,
                           .version = version(),
                           .base_seed = plan.base_seed,
                           .seeds = plan.seeds,
                           .summary = describe_rows(plan),
                           .axes = describe_axes(plan),
                           .directions = plan.directions,
                           .notes = plan.notes,
                           .warnings = plan.warnings}};
  std::set<std::string> names;
  for (const Cell& cell : plan.cells)
    names.insert(cell.learner.tracked.begin(), cell.learner.tracked.end());
  const ColumnsByName tracked = tracked_columns(names);
  for (const Cell& cell : plan.cells) {
    CellOutline& added = outline.cells.emplace_back(outline_cell(cell, tracked));
    added.curve_points = plan.curve_points;
    added.seeds = plan.seeds;
  }
  outline.goal = plan.goal;
  number_units(plan, outline);
  return outline;
}

}  // namespace cabsim
