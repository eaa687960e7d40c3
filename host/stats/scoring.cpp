#include "host/stats/scoring.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "host/stats/diagnosis.hpp"
#include "host/stats/intervals.hpp"
#include "host/stats/metric_scores.hpp"
#include "host/stats/seed_values.hpp"
#include "host/stats/selection.hpp"
#include "host/stats/statistics.hpp"

namespace cabsim {
namespace {

class Scorer {
 public:
  Scorer(const Outline& outline, const Ledger& ledger)
      : outline_(outline), ledger_(ledger), results_(outline.results) {
    Table::Integers seeds;
    for (const CellOutline& cell : outline.cells)
      seeds.insert(seeds.end(), cell.rows.size(), static_cast<std::int64_t>(cell.seeds));
    if (!seeds.empty()) results_.seeds = static_cast<std::size_t>(std::ranges::max(seeds));
    // The gap is known beforehand, but its column comes last, and is no part of the curves.
    results_.summary = {};
    for (const auto& [name, values] : outline.results.summary.columns()) {
      if (name == "optimum_gap") {
        gaps_ = std::get<Table::Reals>(values);
      } else {
        results_.summary.add(name, name == "seeds" ? seeds : values);
      }
    }
    for (const CellOutline& cell : outline.cells) {
      for (const std::string& name : cell.tracked) {
        if (std::ranges::count(tracked_, name) == 0) tracked_.push_back(name);
      }
    }
  }

  Results curves_alone() {
    std::int64_t number = 0;
    for (const CellOutline& cell : outline_.cells) {
      const auto curve = merged_curve(cell);
      for (const RowOutline& row : cell.rows) add_curve(cell, row, number++, curve);
      metrics_.add_cell(cell, &cell - outline_.cells.data(), curve);
    }
    return with_curves();
  }

  Results finish() {
    const std::size_t size = results_.summary.rows() * results_.seeds;
    results_.regret.reserve(size);
    if (std::ranges::any_of(outline_.cells, &CellOutline::splits_regret)) {
      results_.scale_regret.assign(size, std::nan(""));
      results_.direction_regret = results_.scale_regret;
    }
    for (const Warning& warning : results_.warnings) foretold_[warning.cell].insert(warning.kind);
    for (const CellOutline& cell : outline_.cells) add_cell(cell);
    move_to(results_.summary, summary_,
            {"mean_regret", "std_error", "ci_low", "ci_high", "q05", "median", "q95"});
    results_.summary.add("capped_seeds", std::move(capped_));
    move_to(results_.summary, summary_,
            {"scale_regret", "scale_std_error", "direction_regret", "direction_std_error",
             "mean_loss"});
    if (std::ranges::any_of(outline_.cells, &CellOutline::counts_outside_plays))
      move_to(results_.summary, summary_, {"outside_plays"});
    if (!gaps_.empty()) results_.summary.add("optimum_gap", gaps_);
    if (outline_.cells.front().curve_points == 0) {
      curves_.clear();
      curve_rows_.clear();
      curve_rounds_.clear();
    }
    return with_curves();
  }

 private:
  using Columns = std::map<std::string_view, Table::Reals>;

  static void move_to(Table& table, Columns& columns, std::initializer_list<const char*> names) {
    for (const char* name : names) table.add(name, std::move(columns[name]));
  }

  Results with_curves() {
    metrics_.finish();
    results_.curves.add("row", std::move(curve_rows_));
    results_.curves.add("round", std::move(curve_rounds_));
    move_to(results_.curves, curves_, {"mean_regret", "std_error", "mean_scale", "mean_loss"});
    for (const std::string& name : tracked_) results_.curves.add(name, std::move(curves_[name]));
    add_intervals(results_);
    results_.backend = fmt::format("{}", fmt::join(ledger_.backends, " + "));
    diagnose_backends(ledger_.backends, results_.warnings);
    return std::move(results_);
  }

  [[nodiscard]] std::vector<double> finals(const CellOutline& cell, std::size_t slot) const {
    return finals_of(cell, ledger_, slot);
  }

  /// Indexed as `Unit::curve` is.
  [[nodiscard]] std::vector<RunningMoments> merged_curve(const CellOutline& cell) const {
    std::vector<RunningMoments> merged;
    for (std::size_t block = 0; block < cell.blocks(); ++block) {
      const auto& curve = ledger_.units[cell.unit(block)].curve;
      merged.resize(std::max(merged.size(), curve.size()));
      for (std::size_t i = 0; i < curve.size(); ++i)
        merged[i].add(curve[i], seeds_in_block(cell.seeds, block));
    }
    return merged;
  }

  void add_cell(const CellOutline& cell) {
    const auto curve = merged_curve(cell);
    const auto losses = finals(cell, final_loss);
    Symptoms symptoms{.largest_feedback = std::ranges::max(finals(cell, final_feedback)),
                      .last_scale = curve[curve.size() - cell.tracks() + cell.programs].mean()};
    if (cell.counts_outside_plays) {
      const auto counts = finals(cell, final_unit_loss);
      symptoms.outside_plays = std::accumulate(counts.begin(), counts.end(), 0.0);
    }
    if (cell.artificial_cap > 0) {
      symptoms.capped =
          std::ranges::count_if(finals(cell, final_overshoot), [](double x) { return x > 0; });
    }
    symptoms.first_row = capped_.size();
    symptoms.interval_factor = interval_factor(cell.seeds);
    std::vector<double> sorted;
    std::uint64_t sorted_track = UINT64_MAX;
    for (const RowOutline& row : cell.rows) {
      const std::vector<double> track = tallied_regrets(cell, ledger_, row);
      if (std::exchange(sorted_track, row.track) != row.track) {
        sorted = track;
        std::ranges::sort(
            sorted, [](double a, double b) { return a < b || (std::isnan(b) && !std::isnan(a)); });
        if (has_heavy_tail(track)) symptoms.heavy_tail = true;
      }
      const double offset = known_loss(cell, row, cell.horizon);
      for (const double value : track) results_.regret.push_back(value - offset);
      results_.regret.insert(results_.regret.end(), results_.seeds - cell.seeds, absent);
      add_curve(cell, row, std::ssize(capped_), curve);
      add_summary(sorted, offset, symptoms.interval_factor);
      add_split(cell, row, losses);
      capped_.push_back(symptoms.capped);
      summary_["outside_plays"].push_back(cell.counts_outside_plays ? symptoms.outside_plays
                                                                    : std::nan(""));
      symptoms.mean_regrets.push_back(summary_["mean_regret"].back());
      symptoms.std_errors.push_back(summary_["std_error"].back());
    }

    symptoms.mean_loss = summary_["mean_loss"].back();
    if (!gaps_.empty() && cell.rows.size() > 1)
      symptoms.optimum_gap = gaps_[symptoms.first_row + 1];
    const std::int64_t index = &cell - outline_.cells.data();
    symptoms.foretold = std::move(foretold_[index]);
    diagnose(cell, index, symptoms, results_);
    metrics_.add_cell(cell, index, curve);
  }

  void add_curve(const CellOutline& cell, const RowOutline& row, std::int64_t number,
                 const std::vector<RunningMoments>& curve) {
    std::size_t first = 0;
    for (const std::uint64_t round : recorded_rounds(cell.horizon, cell.curve_points)) {
      if (first == curve.size()) break;
      curve_rows_.push_back(number);
      curve_rounds_.push_back(static_cast<std::int64_t>(round));
      const auto mean_against = [&](const RowOutline& other) {
        return cell.lipschitz * curve[first + other.track].mean() - known_loss(cell, other, round);
      };
      curves_["mean_regret"].push_back(mean_against(row));
      curves_["mean_loss"].push_back(mean_against(cell.lossless));
      curves_["std_error"].push_back(cell.lipschitz * curve[first + row.track].std_error());
      curves_["mean_scale"].push_back(curve[first + cell.programs].mean());
      for (const std::string& name : tracked_) {
        const auto index =
            static_cast<std::size_t>(std::ranges::find(cell.tracked, name) - cell.tracked.begin());
        curves_[name].push_back(index < cell.tracked.size()
                                    ? curve[first + cell.programs + 1 + index].mean()
                                    : std::nan(""));
      }
      first += cell.tracks();
    }
  }

  void add_summary(std::span<const double> sorted, double offset, double factor) {
    const double mean = summary_["mean_regret"].emplace_back(curves_["mean_regret"].back());
    const double error = summary_["std_error"].emplace_back(curves_["std_error"].back());
    summary_["mean_loss"].push_back(curves_["mean_loss"].back());
    summary_["ci_low"].push_back(mean - factor * error);
    summary_["ci_high"].push_back(mean + factor * error);
    summary_["q05"].push_back(quantile(sorted, 0.05) - offset);
    summary_["median"].push_back(quantile(sorted, 0.5) - offset);
    summary_["q95"].push_back(quantile(sorted, 0.95) - offset);
  }

  /// The paper's first lemma, for u = r·z* with r the gauge: Σ(v − r)⟨z, g⟩ and r·Σ⟨z − z*, g⟩.
  void add_split(const CellOutline& cell, const RowOutline& row,
                 const std::vector<double>& losses) {
    const std::size_t first = capped_.size() * results_.seeds;
    RunningMoments scale;
    RunningMoments direction;
    if (cell.splits_regret) {
      const auto unit_losses = finals(cell, final_unit_loss);
      const auto simulated =
          row.track > 0 ? finals(cell, final_loss + row.track) : std::vector<double>(losses.size());
      const double known = known_loss(cell, row, cell.horizon);
      for (std::size_t seed = 0; seed < losses.size(); ++seed) {
        const double at_gauge = row.gauge * unit_losses[seed];
        results_.scale_regret[first + seed] = cell.lipschitz * (losses[seed] - at_gauge);
        results_.direction_regret[first + seed] =
            cell.lipschitz * (at_gauge - simulated[seed]) - known;
      }
      scale = moments_of(std::span(results_.scale_regret).subspan(first, losses.size()));
      direction = moments_of(std::span(results_.direction_regret).subspan(first, losses.size()));
    }
    summary_["scale_regret"].push_back(cell.splits_regret ? scale.mean() : std::nan(""));
    summary_["scale_std_error"].push_back(scale.std_error());
    summary_["direction_regret"].push_back(cell.splits_regret ? direction.mean() : std::nan(""));
    summary_["direction_std_error"].push_back(direction.std_error());
  }

  const Outline& outline_;
  const Ledger& ledger_;
  Results results_;
  MetricScorer metrics_{ledger_, results_};

  Columns summary_;
  Columns curves_;
  std::vector<std::string> tracked_;  ///< over all cells
  std::map<std::int64_t, std::set<std::string>> foretold_;
  Table::Reals gaps_;
  Table::Integers capped_;
  Table::Integers curve_rows_;
  Table::Integers curve_rounds_;
};

}  // namespace

Results score(const Outline& outline, const Ledger& ledger) {
  return Scorer(outline, ledger).finish();
}

Results score_so_far(const Outline& outline, const Ledger& ledger) {
  std::vector<std::size_t> begun;
  for (std::size_t cell = 0; cell < outline.cells.size(); ++cell) {
    for (std::size_t block = 0; block < block_count(outline.results.seeds); ++block) {
      if (ledger.units.at(outline.cells[cell].unit(block)).curve.empty()) continue;
      // A contest's winner would have the name of its trial.
      if (outline.cells[cell].candidacy.trial == 0) begun.push_back(cell);
      break;
    }
  }
  return Scorer(with_cells(outline, begun, true), ledger).curves_alone();
}

}  // namespace cabsim
