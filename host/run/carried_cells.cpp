#include "host/run/carried_cells.hpp"

#include <algorithm>

#include "host/output/metric_rows.hpp"
#include "host/run/stored_work.hpp"

namespace cabsim {
namespace {

/// Each is a new row and the stored one.
using RowPairs = std::vector<std::pair<std::size_t, std::size_t>>;

/// Pairs the rows that belong to paired owners, and agree on `name_of(table, row)`.
template <class Name>
RowPairs pair_rows(const Table& stored, const Table& table, const char* owner,
                   const CellPairs& owners, Name name_of) {
  if (stored.rows() == 0 || table.rows() == 0) return {};
  std::map<std::pair<std::int64_t, decltype(name_of(table, 0))>, std::size_t> places;
  for (std::size_t row = 0; row < stored.rows(); ++row)
    places[{stored.integers(owner)[row], name_of(stored, row)}] = row;
  RowPairs pairs;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto other = owners.find(table.integers(owner)[row]);
    if (other == owners.end()) continue;
    if (const auto place = places.find({other->second, name_of(table, row)}); place != places.end())
      pairs.emplace_back(row, place->second);
  }
  return pairs;
}

/// Copies the columns from `first` on, but for those that hold the new results' own numbering or
/// names.
void copy_rows(const Table& stored, const RowPairs& pairs, std::string_view first, Table& table) {
  std::vector<Table::Column> columns = table.columns();
  table = {};
  for (bool is_reached = false; Table::Column& column : columns) {
    is_reached = is_reached || column.name == first;
    const auto source = std::ranges::find(stored.columns(), column.name, &Table::Column::name);
    const bool is_own = column.name == "reported_cell" || column.name == "tuned" ||
                        column.name == "comparator_direction";
    const auto copy = [&]<class Values>(Values& values) {
      const auto* from = std::get_if<Values>(&source->values);
      for (const auto& [row, other] : from != nullptr ? pairs : RowPairs{})
        values[row] = (*from)[other];
    };
    if (is_reached && !is_own && source != stored.columns().end()) std::visit(copy, column.values);
    table.add(std::move(column.name), std::move(column.values));
  }
}

void copy_seeds(const std::vector<double>& stored, const RowPairs& pairs, std::size_t seeds,
                std::vector<double>& values) {
  if (stored.empty() || values.empty()) return;
  for (const auto& [row, other] : pairs)
    std::copy_n(&stored.at(other * seeds), seeds, &values.at(row * seeds));
}

void copy_metrics(const Results& stored, const CellPairs& cells, Results& results) {
  const RowPairs pairs = pair_rows(
      stored.metrics, results.metrics, "cell", cells, [](const Table& table, std::size_t row) {
        return std::pair(table.texts("metric")[row], table.integers("round")[row]);
      });
  copy_rows(stored.metrics, pairs, "mean", results.metrics);
  const auto last = last_metric_rows(results);
  const auto last_stored = last_metric_rows(stored);
  RowPairs series;
  for (const auto& [row, other] : pairs) {
    if (std::ranges::binary_search(last, row))
      series.emplace_back(std::ranges::lower_bound(last, row) - last.begin(),
                          std::ranges::lower_bound(last_stored, other) - last_stored.begin());
  }
  copy_seeds(stored.last_metrics, series, results.seeds, results.last_metrics);
}

/// An uncorrected cell had other settings and another optimum than today's plan gives it.
void copy_descriptions(const Results& stored, const RowPairs& rows, Results& results) {
  if (rows.empty()) return;
  copy_rows(stored.summary, rows, "dimension", results.summary);
  Table::Integers directions = results.summary.integers("comparator_direction");
  for (const auto& [row, other] : rows) {
    const std::int64_t number = stored.summary.integers("comparator_direction")[other];
    directions[row] = number < 0 ? number : std::ssize(results.directions);
    if (number >= 0)
      results.directions.push_back(stored.directions.at(static_cast<std::size_t>(number)));
  }
  Table summary;
  for (Table::Column column : results.summary.columns()) {
    if (column.name == "comparator_direction") column.values = directions;
    if (column.name == "optimum_gap" && !stored.summary.has(column.name)) {
      for (const auto& [row, other] : rows) std::get<Table::Reals>(column.values)[row] = absent;
    }
    summary.add(std::move(column.name), std::move(column.values));
  }
  results.summary = std::move(summary);
}

void copy_warnings(const Results& stored, const CellPairs& cells, Results& results) {
  std::erase_if(results.warnings, [&](const Warning& warning) {
    return cells.contains(warning.cell) && warning.kind.ends_with("not-finite");
  });
  std::set<std::pair<std::int64_t, std::string>> given;
  for (const Warning& warning : results.warnings) given.emplace(warning.cell, warning.kind);
  std::multimap<std::int64_t, std::int64_t> heirs;
  for (const auto& [cell, other] : cells) heirs.emplace(other, cell);
  for (const Warning& warning : stored.warnings) {
    for (auto [heir, end] = heirs.equal_range(warning.cell); heir != end; ++heir) {
      if (given.emplace(heir->second, warning.kind).second)
        results.warnings.push_back({warning.kind, heir->second, warning.message});
    }
  }
}

}  // namespace

void copy_cells(const Results& stored, const CellPairs& reported, const CellPairs& trials,
                Results& results) {
  const auto comparator = [](const Table& table, std::size_t row) {
    return table.texts("comparator")[row];
  };
  const RowPairs rows = pair_rows(stored.summary, results.summary, "cell", reported, comparator);
  copy_rows(stored.summary, rows, "mean_regret", results.summary);
  copy_rows(stored.tuning, pair_rows(stored.tuning, results.tuning, "cell", trials, comparator),
            "mean_regret", results.tuning);
  for (const auto matrix : {&Results::regret, &Results::scale_regret, &Results::direction_regret})
    copy_seeds(stored.*matrix, rows, results.seeds, results.*matrix);
  const auto round = [](const Table& table, std::size_t row) {
    return table.integers("round")[row];
  };
  copy_rows(
      stored.curves,
      pair_rows(stored.curves, results.curves, "row", CellPairs(rows.begin(), rows.end()), round),
      "mean_regret", results.curves);
  copy_metrics(stored, reported, results);
  copy_warnings(stored, reported, results);

  CellPairs outdated;
  for (const Warning& warning : results.warnings) {
    if (warning.kind == uncorrected) outdated[warning.cell] = reported.at(warning.cell);
  }
  copy_descriptions(
      stored, pair_rows(stored.summary, results.summary, "cell", outdated, comparator), results);
}

}  // namespace cabsim
