#pragma once

#include <algorithm>

#include "cabsim/results.hpp"
#include "host/report/figure.hpp"
#include "host/stats/outline.hpp"

namespace cabsim {

/// Results seen cell by cell. Axis 0 is the learner.
class CellView {
 public:
  explicit CellView(const Results& source) : results(source) {
    const auto& cells = results.summary.integers("cell");
    for (std::size_t row = 0; row < cells.size(); ++row) {
      if (row == 0 || cells[row] != cells[row - 1]) first_rows_.push_back(row);
    }
    first_rows_.push_back(cells.size());
  }

  const Results& results;

  [[nodiscard]] std::size_t size() const { return first_rows_.size() - 1; }
  [[nodiscard]] std::size_t first_row(std::size_t cell) const { return first_rows_[cell]; }
  [[nodiscard]] std::size_t main_row(std::size_t cell) const {
    const std::span names = results.summary.texts("comparator");
    return first_row(cell) +
           main_comparator(names.subspan(first_row(cell), first_row(cell + 1) - first_row(cell)));
  }
  [[nodiscard]] const std::string& comparator(std::size_t row) const {
    return results.summary.texts("comparator")[row];
  }

  [[nodiscard]] std::size_t axis_count() const { return results.axes.columns().size(); }
  [[nodiscard]] const std::string& axis_name(std::size_t axis) const {
    return results.axes.columns()[axis].name;
  }
  /// Empty where the axis does not apply.
  [[nodiscard]] const std::string& value(std::size_t cell, std::size_t axis) const {
    return std::get<Table::Texts>(results.axes.columns()[axis].values)[cell];
  }

  /// The learner and its axes' values, but for the axis `without`.
  [[nodiscard]] std::string label(std::size_t cell, std::size_t without = 0) const {
    std::string text = value(cell, 0);
    for (std::size_t axis = 1; axis < axis_count(); ++axis) {
      if (axis != without && !value(cell, axis).empty() && value(cell, axis) != value(cell, 0))
        text += ", " + axis_name(axis) + " = " + value(cell, axis);
    }
    return text;
  }

  [[nodiscard]] Point final_point(std::size_t row, double x) const {
    const Table& summary = results.summary;
    return {x, summary.reals("mean_regret")[row], summary.reals("ci_low")[row],
            summary.reals("ci_high")[row]};
  }

  /// "regret against the target"
  [[nodiscard]] std::string regret_label() const {
    for (std::size_t cell = 1; cell < size(); ++cell) {
      if (comparator(main_row(cell)) != comparator(main_row(0)))
        return "regret against each cell's main comparator";
    }
    const std::string& name = comparator(main_row(0));
    if (name == "moving_target") return "regret against the moving target";
    return "regret against " +
           (name == "target" || name == "optimum" || name == "origin" ? "the " + name : name);
  }

 private:
  std::vector<std::size_t> first_rows_;
};

}  // namespace cabsim
