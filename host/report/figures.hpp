// Which figures a study gets. Each stays readable by showing a spread of a large study's cells.
#pragma once

#include "host/report/cell_view.hpp"

namespace cabsim {

/// As many as there are colours that every reader can tell apart.
inline constexpr std::size_t most_lines = 7;

/// Regret against each axis, and against the comparators' norms.
std::vector<Figure> sweep_figures(const CellView& cells);
/// Regret, and the scale, over time.
std::vector<Figure> time_figures(const CellView& cells);
/// Each later learner's regret less the first's, seed by seed.
std::vector<Figure> difference_figures(const CellView& cells);

/// For a caption. Empty if all are shown.
inline std::string shown_note(std::size_t shown, std::size_t all, const std::string& noun) {
  if (shown == all) return "";
  return " Shown: " + std::to_string(shown) + " of " + std::to_string(all) + " " + noun +
         ", evenly spread.";
}

}  // namespace cabsim
