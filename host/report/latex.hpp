#pragma once

#include "cabsim/results.hpp"

namespace cabsim {

struct LatexOptions {
  std::string comparator;  ///< empty: each cell's main one
  std::string metric;      ///< in place of the regret
  /// The axis whose values become the columns, or "none". Empty: the last that every cell has, if
  /// it has few values.
  std::string columns;
};

/// A `tabular` of the means at the horizon, with their 95% intervals. It reads the tables `axes`,
/// `summary` and `metrics`, and the warnings. Throws InputError for a name that the results lack.
std::string latex_table(const Results& results, const LatexOptions& options);

/// So that LaTeX prints the text as it is.
std::string latex_text(std::string_view text);

/// "$12.35 \pm 0.12$": the margin has two digits, and the mean ends where that does.
std::string latex_estimate(double mean, double margin);

}  // namespace cabsim
