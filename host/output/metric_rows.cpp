#include "host/output/metric_rows.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cabsim/error.hpp"
#include "host/support/text.hpp"

namespace cabsim {

std::vector<std::size_t> last_metric_rows(const Results& results) {
  std::vector<std::size_t> rows;
  if (results.metrics.rows() == 0) return rows;
  const Table::Integers& cells = results.metrics.integers("cell");
  const Table::Texts& names = results.metrics.texts("metric");
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (i + 1 == cells.size() || cells[i + 1] != cells[i] || names[i + 1] != names[i])
      rows.push_back(i);
  }
  return rows;
}

std::span<const double> Results::regret_of(std::size_t row) const {
  const auto own =
      summary.has("seeds") ? static_cast<std::size_t>(summary.integers("seeds").at(row)) : seeds;
  return std::span(regret).subspan(row * seeds, own);
}

std::span<const double> Results::last_of(std::string_view metric, std::int64_t cell) const {
  const Table::Integers& cells = summary.integers("cell");
  const auto first_row =
      static_cast<std::size_t>(std::ranges::lower_bound(cells, cell) - cells.begin());
  for (std::size_t series = 0; const std::size_t row : last_metric_rows(*this)) {
    if (metrics.integers("cell")[row] == cell && metrics.texts("metric")[row] == metric)
      return std::span(last_metrics).subspan(series * seeds, regret_of(first_row).size());
    ++series;
  }
  throw InputError("results", fmt::format("cell {} has no metric {}", cell, in_quotes(metric)),
                   "use a cell and a metric of the table `metrics`");
}

}  // namespace cabsim
