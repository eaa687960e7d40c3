#pragma once

#include "host/stats/ledger.hpp"
#include "host/stats/outline.hpp"
#include "host/stats/statistics.hpp"

namespace cabsim {

/// Builds `Results::metrics`, cell by cell. Tracked names count as metrics.
class MetricScorer {
 public:
  MetricScorer(const Ledger& ledger, Results& results) : ledger_(ledger), results_(results) {}

  /// `curve` is indexed as `Unit::curve` is.
  void add_cell(const CellOutline& cell, std::int64_t index,
                const std::vector<RunningMoments>& curve);
  void finish();

 private:
  const Ledger& ledger_;
  Results& results_;
  Table::Integers cells_, rounds_;
  Table::Texts names_;
  std::array<Table::Reals, 5> statistics_;
};

}  // namespace cabsim
