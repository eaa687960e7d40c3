// The warnings that only a run can give, and how warnings are shown.
#pragma once

#include "host/stats/outline.hpp"

namespace cabsim {

struct Symptoms {
  double largest_feedback = 0;  ///< |g|/G
  double last_scale = 0;        ///< the mean over seeds
  std::int64_t capped = 0;
  double outside_plays = 0;  ///< over all seeds
  bool heavy_tail = false;
  std::vector<double> mean_regrets;  ///< for each comparator, the origin first
  std::vector<double> std_errors;
  double interval_factor = 0;  ///< standard errors in half of the 95% interval
  double mean_loss = 0;        ///< the learner's, before the shift
  double optimum_gap = absent;
  std::size_t first_row = 0;       ///< the cell's, in the summary
  std::set<std::string> foretold;  ///< the kinds of warning that the cell had before the run
};

void diagnose(const CellOutline& cell, std::int64_t index, const Symptoms& symptoms,
              Results& results);
void diagnose_backends(const std::set<std::string>& backends, std::vector<Warning>& warnings);

/// One text for each kind: its first message, and how many more cells have it.
std::vector<std::string> summarize_warnings(std::span<const Warning> warnings);

}  // namespace cabsim
