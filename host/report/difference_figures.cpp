#include "host/report/figures.hpp"
#include "host/stats/statistics.hpp"

namespace cabsim {
namespace {

/// Whether two cells agree on every axis that both have.
bool comparable(const CellView& cells, std::size_t a, std::size_t b) {
  for (std::size_t axis = 1; axis < cells.axis_count(); ++axis) {
    const std::string& left = cells.value(a, axis);
    const std::string& right = cells.value(b, axis);
    if (!left.empty() && !right.empty() && left != right && cells.axis_name(axis) != "algorithm")
      return false;
  }
  return true;
}

/// The difference of the learners' total losses: their regrets against the origin, which they
/// share.
Point paired_difference(const CellView& cells, std::size_t cell, std::size_t baseline, double x) {
  const Results& results = cells.results;
  const RunningMoments moments = moments_of_differences(
      results.regret_of(cells.first_row(cell)), results.regret_of(cells.first_row(baseline)));
  const double margin = moments.margin();
  return {x, moments.mean(), moments.mean() - margin, moments.mean() + margin};
}

std::string pair_label(const CellView& cells, std::size_t cell, std::size_t baseline) {
  std::string label = cells.label(cell);
  for (std::size_t axis = 1; axis < cells.axis_count(); ++axis) {
    if (!cells.value(cell, axis).empty() || cells.value(baseline, axis).empty()) continue;
    label += "; vs " + cells.axis_name(axis) + " = " + cells.value(baseline, axis);
  }
  return label;
}

}  // namespace

std::vector<Figure> difference_figures(const CellView& cells) {
  std::vector<std::size_t> baselines;
  std::vector<std::size_t> others;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    (cells.value(cell, 0) == cells.value(0, 0) ? baselines : others).push_back(cell);
  }
  const auto learner_of = [&](std::size_t cell) { return cells.value(cell, 0); };
  const auto shown = spread_over_learners(others, 2 * usual_rows, learner_of);
  std::vector<std::pair<std::size_t, std::size_t>> pairs;
  for (const std::size_t cell : shown) {
    for (const std::size_t baseline : baselines) {
      if (comparable(cells, cell, baseline)) pairs.emplace_back(cell, baseline);
    }
  }
  if (pairs.empty()) return {};
  Figure figure{.name = "paired_differences",
                .title = "Paired differences",
                .style = Figure::Style::rows,
                .y_label = "regret less that of " + cells.value(0, 0),
                .lines = {Line{}}};
  for (const auto& [cell, baseline] : spread_over_learners(
           pairs, 2 * usual_rows, [&](const auto& pair) { return learner_of(pair.first); })) {
    figure.lines[0].points.push_back(
        paired_difference(cells, cell, baseline, static_cast<double>(figure.categories.size())));
    figure.categories.push_back(pair_label(cells, cell, baseline));
  }
  figure.caption =
      "Differences on the same seeds and against the same comparator, with 95% intervals. Right of "
      "0, " +
      cells.value(0, 0) + " does better.";
  if (shown.size() < others.size() || figure.categories.size() < pairs.size())
    figure.caption += " An even spread of the pairs is shown.";
  return {figure};
}

}  // namespace cabsim
