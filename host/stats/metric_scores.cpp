#include "host/stats/metric_scores.hpp"

#include <fmt/format.h>

#include "host/stats/seed_values.hpp"
#include "host/support/text.hpp"

namespace cabsim {

void MetricScorer::add_cell(const CellOutline& cell, std::int64_t index,
                            const std::vector<RunningMoments>& curve) {
  const std::vector<std::uint64_t> rounds = cell.sampled() > 0
                                                ? recorded_rounds(cell.horizon, cell.curve_points)
                                                : std::vector<std::uint64_t>{};
  bool is_told = !cell.fault.description.empty();
  for (std::size_t series = 0; series < cell.sampled(); ++series) {
    const bool is_tracked = series < cell.tracked.size();
    const std::string name = is_tracked
                                 ? cell.tracked[series].substr(std::string_view("mean_").size())
                                 : cell.metrics[series - cell.tracked.size()];
    for (std::size_t k = 0; k < curve.size() / cell.tracks(); ++k) {
      std::vector<double> values = samples_of(cell, ledger_, k, series);
      if (k + 1 == rounds.size()) {
        std::vector<double>& last = results_.last_metrics;
        last.insert(last.end(), values.begin(), values.end());
        last.insert(last.end(), results_.seeds - cell.seeds, absent);
      }
      const auto bad = std::ranges::find_if(values, [](double x) { return !std::isfinite(x); });
      if (bad != values.end() && !is_tracked && !std::exchange(is_told, true)) {
        results_.warnings.push_back(
            {"metric-not-finite", index,
             fmt::format("{}: the metric {} is {} in round {} of seed {}. Such a round has no "
                         "mean, and all else stands. Look there for 0/0, or a "
                         "root or logarithm of a negative number, and guard it with max or where.",
                         cell.label, name, std::isnan(*bad) ? "NaN" : "infinite", rounds[k],
                         bad - values.begin())});
      }
      const bool has_order = std::ranges::none_of(values, [](double x) { return std::isnan(x); });
      if (has_order) std::ranges::sort(values);
      const RunningMoments& moments = curve[k * cell.tracks() + cell.programs + 1 + series];
      cells_.push_back(index);
      names_.push_back(name);
      rounds_.push_back(static_cast<std::int64_t>(rounds[k]));
      statistics_[0].push_back(moments.mean());
      statistics_[1].push_back(moments.std_error());
      for (std::size_t column = 2; const double share : {0.05, 0.5, 0.95})
        statistics_.at(column++).push_back(has_order ? quantile(values, share) : std::nan(""));
    }
  }
}

void MetricScorer::finish() {
  if (cells_.empty()) return;
  results_.metrics.add("cell", std::move(cells_));
  results_.metrics.add("metric", std::move(names_));
  results_.metrics.add("round", std::move(rounds_));
  for (std::size_t column = 0; const char* name : {"mean", "std_error", "q05", "median", "q95"})
    results_.metrics.add(name, std::move(statistics_.at(column++)));
}

}  // namespace cabsim
