#include "host/output/text_table.hpp"

#include <algorithm>
#include <cmath>

#include "host/output/metric_rows.hpp"
#include "host/support/text.hpp"

namespace cabsim {

std::string TextTable::aligned() const {
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : std::span(rows).subspan(1)) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (row[i].empty()) continue;
      widths[i] =
          std::max({widths[i], display_width(printable(row[i])), display_width(rows.front()[i])});
    }
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (widths[i] == 0) continue;
      const std::string field = printable(row[i]);
      const std::string padding(widths[i] - display_width(field), ' ');
      line += (i < text_columns ? field + padding : padding + field) + "  ";
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

TextTable summary_table(const Results& results, std::size_t most_rows) {
  const Table& summary = results.summary;
  const bool any_capped = std::ranges::max(summary.integers("capped_seeds")) > 0;
  const bool seeds_differ =
      std::ranges::min(summary.integers("seeds")) < std::ranges::max(summary.integers("seeds"));
  std::vector<std::pair<const char*, const char*>> numbers{{"mean regret", "mean_regret"},
                                                           {"std error", "std_error"},
                                                           {"5%", "q05"},
                                                           {"median", "median"},
                                                           {"95%", "q95"}};
  if (!results.scale_regret.empty()) {
    numbers.insert(numbers.end(),
                   {{"of scale", "scale_regret"}, {"of direction", "direction_regret"}});
  }
  TextTable table{{{}}, results.axes.columns().size() + (summary.has("tuned") ? 2 : 1)};
  for (const auto& column : results.axes.columns()) table.rows[0].push_back(column.name);
  if (summary.has("tuned")) table.rows[0].emplace_back("tuned");
  table.rows[0].emplace_back("comparator");
  for (const auto& [title, column] : numbers) table.rows[0].emplace_back(title);
  if (seeds_differ) table.rows[0].emplace_back("seeds");
  if (any_capped) table.rows[0].emplace_back("capped");

  for (std::size_t i = 0; i < std::min(summary.rows(), most_rows); ++i) {
    auto& row = table.rows.emplace_back();
    const auto cell = static_cast<std::size_t>(summary.integers("cell")[i]);
    for (const auto& column : results.axes.columns())
      row.push_back(results.axes.texts(column.name)[cell]);
    if (summary.has("tuned")) row.push_back(summary.texts("tuned")[i]);
    row.push_back(summary.texts("comparator")[i] +
                  (summary.flags("in_domain")[i] != 0 ? "" : " (outside)"));
    for (const auto& [title, column] : numbers) {
      const double value = summary.reals(column)[i];
      row.push_back(std::isnan(value) ? "" : format_number(value));
    }
    if (seeds_differ) row.push_back(std::to_string(summary.integers("seeds")[i]));
    if (any_capped) row.push_back(std::to_string(summary.integers("capped_seeds")[i]));
  }
  return table;
}

TextTable metrics_table(const Results& results, std::size_t most_rows) {
  const Table& metrics = results.metrics;
  TextTable table{{{}}, results.axes.columns().size() + 1};
  for (const auto& column : results.axes.columns()) table.rows[0].push_back(column.name);
  table.rows[0].insert(table.rows[0].end(), {"metric", "mean", "std error", "5%", "median", "95%"});
  for (const std::size_t i : last_metric_rows(results)) {
    if (table.rows.size() > most_rows) break;
    auto& row = table.rows.emplace_back();
    for (const auto& column : results.axes.columns())
      row.push_back(
          results.axes.texts(column.name)[static_cast<std::size_t>(metrics.integers("cell")[i])]);
    row.push_back(metrics.texts("metric")[i]);
    for (const char* column : {"mean", "std_error", "q05", "median", "q95"}) {
      const double value = metrics.reals(column)[i];
      row.push_back(!std::isnan(value)                 ? format_number(value)
                    : row.size() == table.text_columns ? "NaN"
                                                       : "");
    }
  }
  return table;
}

}  // namespace cabsim
