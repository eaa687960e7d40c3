#include "host/stats/intervals.hpp"

#include <algorithm>
#include <map>

#include "host/stats/statistics.hpp"

namespace cabsim {
namespace {

/// `seeds_of` takes a value of the table's first column.
template <class Seeds>
void add_interval_of(const char* mean, Table& table, Seeds seeds_of) {
  if (table.columns().empty() || table.has("ci_low")) return;
  const Table::Integers& owners = table.integers(table.columns().front().name);
  const Table::Reals& errors = table.reals("std_error");
  Table::Reals low = table.reals(mean);
  Table::Reals high = low;
  std::map<std::int64_t, double> factors;
  for (std::size_t i = 0; i < owners.size(); ++i) {
    const auto [factor, is_new] = factors.try_emplace(seeds_of(owners[i]));
    if (is_new) factor->second = interval_factor(static_cast<std::size_t>(factor->first));
    low[i] -= factor->second * errors[i];
    high[i] += factor->second * errors[i];
  }
  table.add("ci_low", std::move(low));
  table.add("ci_high", std::move(high));
}

}  // namespace

void add_intervals(Results& results) {
  const Table::Integers& seeds = results.summary.integers("seeds");
  const Table::Integers& cells = results.summary.integers("cell");
  const auto of_row = [&](std::int64_t row) { return seeds.at(static_cast<std::size_t>(row)); };
  add_interval_of("mean_regret", results.curves, of_row);
  add_interval_of("mean", results.metrics, [&](std::int64_t cell) {
    return of_row(std::ranges::lower_bound(cells, cell) - cells.begin());
  });
}

}  // namespace cabsim
