#pragma once

#include "host/plan/plan.hpp"
#include "host/stats/stages.hpp"

namespace cabsim {

/// A rectangle of units that are all at the same round: one batch.
struct Job {
  std::uint64_t rounds_done = 0;
  std::vector<std::size_t> cells;
  std::vector<std::size_t> blocks;
  std::size_t bytes = 0;  ///< at most
};

/// Some of the units that a stage demands.
struct Assignment {
  Demand demand;
  std::vector<UnitRange> ranges;  ///< one for each group
};

/// Cuts each range down to its units from the first to the last that is demanded and unfinished.
Assignment still_open(Assignment assignment, const Outline& outline, const Ledger& ledger);

/// Covers the unfinished units. Jobs that were begun come first, and then the longest.
std::vector<Job> plan_jobs(const Plan& plan, const Outline& outline, const Ledger& ledger,
                           const Assignment& assignment, const Backend& backend);

struct Work {
  double done = 0;
  double total = 0;
};

/// In rounds, summed over instances.
Work work_in(const Outline& outline, const Ledger& ledger, const Assignment& assignment);

/// The memory that a block of a cell's seeds needs in a batch.
std::size_t unit_bytes(const Cell& cell, Precision precision);

}  // namespace cabsim
