#include <fmt/format.h>

#include <map>

#include "host/report/figures.hpp"
#include "host/stats/statistics.hpp"

namespace cabsim {
namespace {

Line curve_of(const CellView& cells, std::size_t cell, bool of_scale) {
  const Table& curves = cells.results.curves;
  const auto& rows = curves.integers("row");
  const double factor = interval_factor(cells.results.seeds);
  Line line{cells.label(cell)};
  for (const std::int64_t& row :
       std::ranges::equal_range(rows, static_cast<std::int64_t>(cells.main_row(cell)))) {
    const auto i = static_cast<std::size_t>(&row - rows.data());
    const auto round = static_cast<double>(curves.integers("round")[i]);
    const double y = curves.reals(of_scale ? "mean_scale" : "mean_regret")[i];
    const double margin = of_scale ? 0 : factor * curves.reals("std_error")[i];
    // The first round is always played at v_min, which would flatten the rest.
    if (!of_scale || round > 1 || rows.size() == cells.results.summary.rows())
      line.points.push_back({round, y, y - margin, y + margin});
  }
  return line;
}

/// All cells together if they fit one figure, and else each learner's.
std::vector<std::vector<std::size_t>> panels_of(const CellView& cells) {
  std::vector<std::vector<std::size_t>> panels;
  std::map<std::string, std::size_t> panel_of;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const auto [entry, is_new] =
        panel_of.try_emplace(cells.size() > most_lines ? cells.value(cell, 0) : "", panels.size());
    if (is_new) panels.emplace_back();
    panels[entry->second].push_back(cell);
  }
  if (panels.size() <= 6) return panels;
  for (std::size_t i = 1; i < panels.size(); ++i)
    panels[0].insert(panels[0].end(), panels[i].begin(), panels[i].end());
  return {panels[0]};
}

}  // namespace

std::vector<Figure> time_figures(const CellView& cells) {
  const auto panels = panels_of(cells);
  std::vector<Figure> figures;
  for (const bool of_scale : {false, true}) {
    for (std::size_t i = 0; i < panels.size(); ++i) {
      const std::size_t first = panels[i].front();
      const bool fixed_scale = cells.results.summary.texts("scale")[cells.first_row(first)].empty();
      if (of_scale && fixed_scale && panels.size() > 1) continue;
      Figure& figure = figures.emplace_back(Figure{.x_label = "round"});
      figure.name = fmt::format("{}_over_time{}", of_scale ? "scale" : "regret",
                                panels.size() > 1 ? fmt::format("_{}", i + 1) : "");
      figure.title = fmt::format("{} over time{}", of_scale ? "Scale" : "Regret",
                                 panels.size() > 1 ? ": " + cells.value(first, 0) : "");
      figure.y_label = of_scale ? "mean scale" : cells.regret_label();
      for (const std::size_t cell : spread(panels[i], most_lines))
        figure.lines.push_back(curve_of(cells, cell, of_scale));
      figure.caption = (of_scale ? "The scale v at which the learner plays, averaged over seeds."
                                 : "Mean regret, with 95% bands. Learners are tuned to their "
                                   "horizon, so the slope of a curve is no rate.") +
                       shown_note(figure.lines.size(), panels[i].size(), "cells");
    }
  }
  return figures;
}

}  // namespace cabsim
