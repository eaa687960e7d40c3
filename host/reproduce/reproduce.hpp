#pragma once

#include <ostream>

#include "cabsim/run.hpp"

namespace cabsim {

struct ReproduceOptions {
  RunOptions run;                      ///< `out`, if set, gets a folder for each study
  std::vector<std::string> only;       ///< the claims to measure: all, if empty
  std::vector<std::string> overrides;  ///< for every study
};

/// Measures the paper's claims and prints the verdicts. Returns whether all hold.
bool reproduce(const ReproduceOptions& options, std::ostream& out);

}  // namespace cabsim
