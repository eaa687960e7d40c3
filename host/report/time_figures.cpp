#include <fmt/format.h>

#include <map>
#include <set>

#include "host/output/metric_rows.hpp"
#include "host/report/figures.hpp"
#include "host/study/keys.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

/// A column of the curves, and how its figures are named.
struct Quantity {
  std::string column;
  std::string name;
  std::string title;
  std::string y_label;
  std::string caption;
  std::string metric;  ///< its name in the metrics, which have bands, if it is there
};

std::vector<Quantity> quantities_of(const CellView& cells) {
  std::vector<Quantity> all{{"mean_regret", "regret", "Regret", cells.regret_label(),
                             "Mean regret, with 95% bands. Learners are tuned to their horizon, so "
                             "the slope of a curve is no rate."},
                            {"mean_scale", "scale", "Scale", "mean scale",
                             "The scale v at which the learner plays, averaged over seeds. A "
                             "formula's is the norm of its play."}};
  for (const Table::Column& column : cells.results.curves.columns()) {
    // The name becomes a file's, and a results file may come from anyone.
    if (!column.name.starts_with("mean_") || column.name == "mean_loss" ||
        std::ranges::count(all, column.name, &Quantity::column) > 0)
      continue;
    const std::string name = column.name.substr(column.name.find('_') + 1);
    if (is_identifier(name))
      all.push_back(
          {column.name, name, name, "mean " + name, "A tracked number, averaged over seeds."});
  }
  for (const std::size_t row : last_metric_rows(cells.results)) {
    const std::string& metric = cells.results.metrics.texts("metric")[row];
    if (!is_identifier(metric) || std::ranges::count(all, metric, &Quantity::metric) > 0) continue;
    const auto tracked = std::ranges::find(all.begin() + 2, all.end(), metric, &Quantity::name);
    const bool is_taken = metric == "regret" || metric == "scale" || metric == "learners";
    if (tracked != all.end()) all.erase(tracked);
    const std::string name = is_taken ? "metric_" + metric : metric;
    all.push_back(
        {"", name, metric, "mean " + metric, "The mean over seeds, with 95% bands.", metric});
  }
  return all;
}

Line metric_curve_of(const CellView& cells, std::size_t cell, const std::string& metric) {
  const Table& metrics = cells.results.metrics;
  const auto& numbers = metrics.integers("cell");
  Line line{cells.label(cell)};
  const auto own = static_cast<std::int64_t>(cell);
  for (const auto& number :
       std::span(std::ranges::lower_bound(numbers, own), std::ranges::upper_bound(numbers, own))) {
    const auto i = static_cast<std::size_t>(&number - numbers.data());
    const double y = metrics.reals("mean")[i];

    if (metrics.texts("metric")[i] == metric && std::isfinite(y))
      line.points.push_back({static_cast<double>(metrics.integers("round")[i]), y,
                             metrics.reals("ci_low")[i], metrics.reals("ci_high")[i]});
  }
  return line;
}

Line curve_of(const CellView& cells, std::size_t cell, const Quantity& quantity) {
  if (!quantity.metric.empty()) return metric_curve_of(cells, cell, quantity.metric);
  const Table& curves = cells.results.curves;
  const auto& rows = curves.integers("row");

  Line line{cells.label(cell)};
  const auto main_row = static_cast<std::int64_t>(cells.main_row(cell));
  for (auto row = std::ranges::lower_bound(rows, main_row); row != rows.end() && *row == main_row;
       ++row) {
    const auto i = static_cast<std::size_t>(row - rows.begin());
    const auto round = static_cast<double>(curves.integers("round")[i]);
    const double y = curves.reals(quantity.column)[i];
    const auto bound = [&](const char* column) {
      return quantity.name == "regret" ? curves.reals(column)[i] : y;
    };
    // The first round is always played at v_min, which would flatten the rest.
    if (quantity.name != "scale" || round > 1 || rows.size() == cells.results.summary.rows())
      line.points.push_back({round, y, bound("ci_low"), bound("ci_high")});
  }
  return line;
}

/// Many learners begin alike, and need the room to part.
void drop_early_rounds(Line& line) {
  if (line.points.empty()) return;
  const double earliest = line.points.back().x / 300;
  std::erase_if(line.points, [&](const Point& point) { return point.x < earliest; });
}

/// The cells of a panel that have something to show.
std::vector<std::size_t> cells_with(const CellView& cells, const Quantity& quantity,
                                    std::vector<std::size_t> panel, bool is_only_panel) {
  const Table& curves = cells.results.curves;
  const auto& rows = curves.integers("row");
  std::erase_if(panel, [&](std::size_t cell) {
    const std::size_t row = cells.first_row(cell);
    const Table& summary = cells.results.summary;
    if (!quantity.metric.empty())
      return metric_curve_of(cells, cell, quantity.metric).points.empty();
    if (quantity.name == "regret") return false;
    if (quantity.name == "scale") {
      const bool is_fixed =
          summary.texts("scale")[row].empty() &&
          (!summary.has("outside_plays") || std::isnan(summary.reals("outside_plays")[row]));
      return is_fixed && !is_only_panel;
    }
    const auto first = std::ranges::lower_bound(rows, static_cast<std::int64_t>(row));
    return std::isnan(
        curves.reals(quantity.column)[static_cast<std::size_t>(first - rows.begin())]);
  });
  return panel;
}

/// All cells together if they fit one figure, and else each learner's.
std::vector<std::vector<std::size_t>> panels_of(const CellView& cells) {
  std::vector<std::vector<std::size_t>> panels;
  std::map<std::string, std::size_t> panel_of;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const auto [entry, is_new] =
        panel_of.try_emplace(cells.size() > usual_lines ? cells.value(cell, 0) : "", panels.size());
    if (is_new) panels.emplace_back();
    panels[entry->second].push_back(cell);
  }
  if (panels.size() <= 6) return panels;
  for (std::size_t i = 1; i < panels.size(); ++i)
    panels[0].insert(panels[0].end(), panels[i].begin(), panels[i].end());
  return {panels[0]};
}

/// A formula's parameter is taken for the loss's if all learners have the same values of it.
bool is_of_environment(const CellView& cells, std::size_t axis) {
  const std::string& name = cells.axis_name(axis);
  if (const Key* key = keys::named(name); key != nullptr && !key->is_later)
    return key->home != keys::learner;
  std::map<std::string, std::set<std::string>> values;
  for (std::size_t cell = 0; cell < cells.size(); ++cell)
    values[cells.value(cell, 0)].insert(cells.value(cell, axis));
  return name != keys::eta.name && std::ranges::all_of(values, [&](const auto& one) {
           return one.second == values.begin()->second;
         });
}

struct Rival {
  std::string learner;
  std::string label;
  std::map<std::string, std::size_t> cell_in;  ///< by environment
};

/// Also lists the environments, in the study's order.
std::vector<Rival> rivals_of(const CellView& cells, std::vector<std::string>& environments) {
  std::vector<bool> of_environment(cells.axis_count());
  for (std::size_t axis = 1; axis < cells.axis_count(); ++axis)
    of_environment[axis] = is_of_environment(cells, axis);
  std::vector<Rival> rivals;
  std::map<std::string, std::size_t> rival_of;
  std::set<std::string> seen;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    std::string label = cells.value(cell, 0);
    std::string environment;
    for (std::size_t axis = 1; axis < cells.axis_count(); ++axis) {
      if (cells.value(cell, axis).empty() || cells.value(cell, axis) == cells.value(cell, 0))
        continue;
      std::string& text = of_environment[axis] ? environment : label;
      text += (text.empty() ? "" : ", ") + cells.axis_name(axis) + " = " + cells.value(cell, axis);
    }
    if (seen.insert(environment).second) environments.push_back(environment);
    const auto [entry, is_new] = rival_of.try_emplace(label, rivals.size());
    if (is_new) rivals.push_back({cells.value(cell, 0), label});
    rivals[entry->second].cell_in[environment] = cell;
  }
  return rivals;
}

}  // namespace

std::vector<Figure> rival_figures(const CellView& cells) {
  constexpr std::size_t most_panels = 12;
  if (cells.results.curves.rows() == 0) return {};
  std::vector<std::string> environments;
  const std::vector<Rival> all = rivals_of(cells, environments);
  // One environment in one figure is the plain figure over time.
  if (all.front().learner == all.back().learner ||
      (environments.size() == 1 && panels_of(cells).size() == 1))
    return {};
  const Quantity regret = quantities_of(cells).front();
  Figure figure{
      .name = "learners_over_time", .title = "Learners over time", .style = Figure::Style::panels};
  const auto rivals =
      spread_over_learners(all, usual_lines, [](const Rival& one) { return one.learner; });
  for (const Rival& rival : rivals) figure.categories.push_back(rival.label);
  for (const std::string& environment : spread(environments, most_panels)) {
    Figure panel{.title = environment, .x_label = "round", .y_label = "regret"};
    for (std::size_t look = 0; look < rivals.size(); ++look) {
      const auto found = rivals[look].cell_in.find(environment);
      if (found == rivals[look].cell_in.end()) continue;
      Line& line = panel.lines.emplace_back(curve_of(cells, found->second, regret));
      line.look = look;
      drop_early_rounds(line);
    }
    if (!panel.lines.empty()) figure.panels.push_back(std::move(panel));
  }
  figure.caption = "Mean " + regret.y_label + ", with 95% bands, in each environment." +
                   shown_note(rivals.size(), all.size(), "learners' settings") +
                   shown_note(figure.panels.size(), environments.size(), "environments");
  return {figure};
}

std::vector<Figure> time_figures(const CellView& cells) {
  if (cells.results.curves.rows() == 0) return {};
  const auto panels = panels_of(cells);
  std::vector<Figure> figures;
  for (const Quantity& quantity : quantities_of(cells)) {
    for (std::size_t i = 0; i < panels.size(); ++i) {
      const auto shown = cells_with(cells, quantity, panels[i], panels.size() == 1);
      if (shown.empty()) continue;
      Figure& figure =
          figures.emplace_back(Figure{.x_label = "round", .y_label = quantity.y_label});
      figure.name = fmt::format("{}_over_time{}", quantity.name,
                                panels.size() > 1 ? fmt::format("_{}", i + 1) : "");
      figure.title = fmt::format("{} over time{}", quantity.title,
                                 panels.size() > 1 ? ": " + cells.value(shown.front(), 0) : "");
      for (const std::size_t cell : spread_over_learners(
               shown, usual_lines, [&](std::size_t one) { return cells.value(one, 0); }))
        figure.lines.push_back(curve_of(cells, cell, quantity));
      if (quantity.name == "regret" && figure.lines.size() > usual_lines)
        std::ranges::for_each(figure.lines, drop_early_rounds);
      figure.caption = quantity.caption + shown_note(figure.lines.size(), shown.size(), "cells");
    }
  }
  return figures;
}

}  // namespace cabsim
