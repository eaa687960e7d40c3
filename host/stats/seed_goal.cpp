#include "host/stats/seed_goal.hpp"

#include <fmt/format.h>

#include "host/stats/seed_values.hpp"
#include "host/stats/statistics.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

struct Estimate {
  double mean;
  double margin;  ///< half the width of the 95% interval
  bool has_heavy_tail;

  [[nodiscard]] double relative_error() const { return margin / std::abs(mean); }
};

Estimate estimate_of(const CellOutline& cell, const Ledger& ledger, const SeedGoal& goal) {
  std::vector<double> values;
  double offset = 0;
  if (goal.metric.empty()) {
    const RowOutline& row = cell.rows.at(cell.main_row);
    values = tallied_regrets(cell, ledger, row);
    offset = known_loss(cell, row, cell.horizon);
  } else {
    const auto metric = std::ranges::find(cell.metrics, goal.metric) - cell.metrics.begin();
    values = samples_of(cell, ledger, recorded_rounds(cell.horizon, cell.curve_points).size() - 1,
                        cell.tracked.size() + static_cast<std::size_t>(metric));
  }
  const RunningMoments moments = moments_of(values);
  return {moments.mean() - offset, moments.margin(), has_heavy_tail(values)};
}

/// An interval shrinks with the root of the number of seeds.
double seeds_to_reach(const SeedGoal& goal, const Estimate& estimate, std::uint64_t seeds) {
  return static_cast<double>(seeds) * std::pow(estimate.relative_error() / goal.relative_error, 2);
}

}  // namespace

double seeds_needed(const CellOutline& cell, const Ledger& ledger, const SeedGoal& goal) {
  const Estimate estimate = estimate_of(cell, ledger, goal);
  if (!std::isfinite(estimate.mean)) return 0;
  // Seeds that all gave 0 may have missed a rare event.
  if (estimate.mean == 0) return HUGE_VAL;
  // A skewed sample's interval is too narrow just when it has missed the tail.
  return std::max(seeds_to_reach(goal, estimate, cell.seeds),
                  estimate.has_heavy_tail ? static_cast<double>(cell.seeds + 1) : 0);
}

void warn_if_imprecise(const CellOutline& cell, const Ledger& ledger, const SeedGoal& goal,
                       std::int64_t number, std::vector<Warning>& warnings) {
  if (!goal) return;
  const Estimate estimate = estimate_of(cell, ledger, goal);
  if (estimate.margin <= goal.relative_error * std::abs(estimate.mean)) return;
  const std::string what = goal.metric.empty() ? "the regret" : "the metric " + goal.metric;
  std::string message = fmt::format(
      "{}: {} has no interval, so relative_error cannot go by it. Name a finite metric in "
      "relative_error_of, and allow several seeds.",
      cell.label, what);
  if (std::isfinite(estimate.margin)) {
    message = fmt::format(
        "{}: after {}, {} is {} ± {}, which misses relative_error = {}. {}", cell.label,
        count_of(cell.seeds, "seed"), what, format_number(estimate.mean),
        format_number(estimate.margin), goal.relative_error,
        estimate.relative_error() < 1
            ? fmt::format("Raise `seeds` to about {}, and add them with --extend.",
                          format_number(std::ceil(seeds_to_reach(goal, estimate, cell.seeds))))
            : "The mean may be 0, and then no number of seeds is enough.");
  }
  warnings.push_back({"imprecise", number, message});
}

}  // namespace cabsim
