// All that turns a ledger into results. A shard stores it, so merging needs neither study nor data.
#pragma once

#include <array>

#include "cabsim/results.hpp"
#include "host/cell/cell.hpp"
#include "host/stats/ledger.hpp"

namespace cabsim {

struct Plan;

struct RowOutline {
  std::uint64_t track = 0;
  std::array<double, 2>
      round_loss{};  ///< of a comparator that is not simulated: with e, and with −e
  double gauge = 0;
};

/// Where a NaN began, in the first seed that has one.
struct CellFault {
  std::uint64_t seed = UINT64_MAX;
  std::string description;
};

struct CellOutline {
  std::string label;
  std::uint64_t horizon = 0;
  std::uint64_t flip_every = 0;
  std::uint64_t programs = 0;
  std::uint64_t first_unit = 0;
  std::uint64_t unit_stride = 0;
  double lipschitz = 0;
  double artificial_cap = 0;  ///< 0 where only the domain limits the scale
  bool learns_scale = false;
  bool splits_regret = false;
  std::vector<RowOutline> rows;

  RowOutline lossless{.round_loss = {NAN, NAN}};  ///< gives `mean_loss`

  Candidacy candidacy;
  std::uint64_t curve_points = limits::curve_points;

  // Of formulas.
  bool counts_outside_plays = false;
  std::vector<std::string> tracked;  ///< the curves' columns
  CellFault fault;

  std::vector<std::string> metrics;
  std::int64_t tuned_metric =
      -1;                        ///< which of them chooses a contest's winner, or none for the loss
  bool may_lack_origin = false;  ///< the loss need not have a value there

  std::string key;  ///< as the Cell's. It is empty in a run that an earlier release began.
  std::uint64_t problem = 0;
  std::uint64_t main_row = 0;  ///< among `rows`
  /// How many seeds are scored. It is the study's `seeds` until `next_stage` lowers it.
  std::uint64_t seeds = 0;

  [[nodiscard]] std::size_t blocks() const { return block_count(seeds); }
  [[nodiscard]] std::size_t sampled() const { return tracked.size() + metrics.size(); }
  /// How many series a recorded round has.
  [[nodiscard]] std::size_t tracks() const { return programs + 1 + sampled(); }

  [[nodiscard]] std::size_t unit(std::size_t block) const {
    return first_unit + block * unit_stride;
  }
};

struct Outline {
  Results results;  ///< without what is measured
  std::vector<CellOutline> cells;
  /// Cells with the same dimension, horizon and data can share a batch. Their units lie together,
  /// block after block.
  std::vector<UnitRange> groups;
  SeedGoal goal;

  [[nodiscard]] std::size_t unit_count() const { return groups.back().last; }
  [[nodiscard]] std::size_t group_of(const CellOutline& cell) const {
    return static_cast<std::size_t>(
        std::ranges::upper_bound(groups, cell.first_unit, {}, &UnitRange::last) - groups.begin());
  }
};

Outline make_outline(const Plan& plan);

/// Among a cell's comparators: the moving target, the target or the optimum. Without those it is
/// the first that the study lists, or else the origin.
std::size_t main_comparator(std::span<const std::string> names);

}  // namespace cabsim
