// A run goes in stages: trials come before their winners, and with `relative_error` seeds come a
// few at a time. Each stage follows from finished units alone, and so from no thread, rank or
// restart.
#pragma once

#include "host/stats/outline.hpp"

namespace cabsim {

/// For each cell, how many blocks of seeds are to be finished.
using Demand = std::vector<std::uint64_t>;

struct RunStage {
  Demand demand;
  double rounds_later = 0;        ///< of the winners that are not chosen yet
  std::size_t open_problems = 0;  ///< 0 once the run is complete
  std::uint64_t most_seeds = 0;   ///< that an open problem is to have
};

/// What to play next. It sets the `seeds` of each cell whose problem is settled.
RunStage next_stage(Outline& outline, const Ledger& ledger);

/// All seeds of all cells.
Demand whole_demand(const Outline& outline);

}  // namespace cabsim
