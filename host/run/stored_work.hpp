// Finished work in a folder, as a later run builds on it.
#pragma once

#include "host/plan/plan.hpp"
#include "host/stats/tuning.hpp"

namespace cabsim {

/// A reported cell, or a trial.
struct StoredCell {
  std::string key;
  std::string label;
  bool is_trial = false;
  std::int64_t number = 0;  ///< in the summary, or a trial's in the table of tuning
  std::uint64_t seeds = 0;
  std::vector<Unit> units;  ///< none, if only its results are stored
};

struct StoredWork {
  Results results;
  SeedGoal goal;
  std::vector<StoredCell> cells;
};

/// The kind of warning on a stored cell that a later correction would change.
inline constexpr const char* uncorrected = "uncorrected";

/// Writes ledger.bin into the folder, unless the cells have no keys. The `carried` cells go without
/// units.
void write_ledger(const std::filesystem::path& folder, const Outline& outline, const Ledger& ledger,
                  const std::set<std::size_t>& carried = {});

/// Whether the trial of this number won its contest.
bool was_chosen(const Table& tuning, std::int64_t trial);

/// Without a ledger.bin, the stored study is planned again, with the files and plug-ins of
/// `plan`'s.
StoredWork read_stored_work(const std::filesystem::path& folder, const Plan& plan);

}  // namespace cabsim
