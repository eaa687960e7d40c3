#include "host/stats/tuning.hpp"

#include <fmt/format.h>

#include <map>
#include <numeric>

#include "host/stats/scoring.hpp"
#include "host/stats/seed_goal.hpp"
#include "host/stats/selection.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

/// How a candidate did on its trial's seeds. The least is the best.
struct Showing {
  bool was_dismissed = false;  ///< by a run of 1.1, which then did not play it on the study's seeds
  bool is_lost = false;        ///< its loss is not finite
  bool left_domain = false;
  double total_loss = 0;  ///< or of the metric that `tune_by` names

  [[nodiscard]] auto rank() const {
    return std::tuple(was_dismissed, is_lost, left_domain, total_loss);
  }
};

Showing showing_of(const CellOutline& candidate, const Outline& outline, const Ledger& ledger) {
  const CellOutline& trial = outline.cells.at(candidate.candidacy.trial);
  const Unit& own = ledger.units[candidate.unit(0)];
  Showing showing{.was_dismissed = own.rounds_done == candidate.horizon && own.numbers.empty()};
  for (std::size_t block = 0; block < trial.blocks(); ++block) {
    const Unit& unit = ledger.units[trial.unit(block)];
    const std::size_t seeds = seeds_in_block(trial.seeds, block);
    const bool by_loss = trial.tuned_metric < 0;
    const std::size_t from_end =
        by_loss ? trial.tracks()
                : trial.metrics.size() - static_cast<std::size_t>(trial.tuned_metric);
    showing.total_loss += (by_loss ? trial.lipschitz : 1) *
                          unit.curve.at(unit.curve.size() - from_end).mean *
                          static_cast<double>(seeds);
    if (trial.counts_outside_plays &&
        std::ranges::max(std::span(unit.numbers).subspan(final_unit_loss * seeds, seeds)) > 0)
      showing.left_domain = true;
  }
  showing.is_lost = !std::isfinite(showing.total_loss);
  return showing;
}

template <class Column, class Get>
void add_by_cell(Table& table, const char* name, Get get) {
  Column values;
  for (const std::int64_t cell : table.integers("cell"))
    values.push_back(get(static_cast<std::size_t>(cell)));
  table.add(name, std::move(values));
}

std::string choice_of(const CellOutline& cell) {
  std::string text;
  for (const TunedValue& value : cell.candidacy.values)
    text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", value.axis, value.text);
  return text;
}

/// Compares the winner with the rivals that differ from it on one axis alone.
void warn_of_edges(const Outline& outline, const CellOutline& winner, std::int64_t number,
                   Results& results) {
  const auto& own = winner.candidacy.values;
  for (std::size_t axis = 0; axis < own.size(); ++axis) {
    bool has_lower = false;
    bool has_higher = false;
    for (const CellOutline& cell : outline.cells) {
      const auto& other = cell.candidacy.values;
      bool is_in_line =
          cell.candidacy.contest == winner.candidacy.contest && other.size() == own.size();
      for (std::size_t k = 0; is_in_line && k < own.size(); ++k)
        is_in_line = k == axis || other[k].text == own[k].text;
      has_lower = has_lower || (is_in_line && other[axis].number < own[axis].number);
      has_higher = has_higher || (is_in_line && other[axis].number > own[axis].number);
    }
    if (has_lower == has_higher) continue;
    results.warnings.push_back(
        {"tuning-edge", number,
         fmt::format("{}: the best {} is the {} of its grid, so a better one may lie beyond. Add "
                     "{} values.",
                     winner.label, own[axis].axis, has_lower ? "largest" : "smallest",
                     has_lower ? "larger" : "smaller")});
  }
}

/// Names the candidates that would have won, had they kept to the domain.
void warn_of_forfeits(const Outline& outline, const Ledger& ledger, const CellOutline& winner,
                      std::int64_t number, Results& results) {
  const double least = showing_of(winner, outline, ledger).total_loss;
  std::vector<std::string> choices;
  for (const CellOutline& cell : outline.cells) {
    if (cell.candidacy.trial == 0 || cell.candidacy.contest != winner.candidacy.contest) continue;
    const Showing showing = showing_of(cell, outline, ledger);
    if (showing.left_domain && showing.total_loss < least) choices.push_back(choice_of(cell));
  }
  if (choices.empty()) return;
  results.warnings.push_back(
      {"tuning-outside", number,
       fmt::format(
           "{}: {}{} had a lower loss, but played outside the domain, and so could not win.",
           winner.label, choices.front(),
           choices.size() == 1 ? "" : " and " + count_of(choices.size() - 1, "other choice"))});
}

}  // namespace

Lineup lineup_among(std::span<const std::size_t> cells, const Outline& outline,
                    const Ledger& ledger) {
  Lineup lineup;
  std::map<std::uint64_t, std::pair<std::size_t, Showing>> best;  // with its place in `reported`
  for (const std::size_t i : cells) {
    const Candidacy& candidacy = outline.cells[i].candidacy;
    if (candidacy.trial == 0) {
      (candidacy.is_trial ? lineup.trials : lineup.reported).push_back(i);
      continue;
    }
    const Showing showing = showing_of(outline.cells[i], outline, ledger);
    const auto [entry, is_first] =
        best.try_emplace(candidacy.contest, lineup.reported.size(), showing);
    auto& [place, to_beat] = entry->second;
    if (is_first) lineup.reported.push_back(i);
    if (!(showing.rank() < to_beat.rank())) continue;
    to_beat = showing;
    lineup.reported[place] = i;
  }
  return lineup;
}

Lineup lineup_of(const Outline& outline, const Ledger& ledger) {
  std::vector<std::size_t> all(outline.cells.size());
  std::iota(all.begin(), all.end(), 0);
  return lineup_among(all, outline, ledger);
}

Results score_winners(const Outline& outline, const Ledger& ledger) {
  const Lineup lineup = lineup_of(outline, ledger);
  const auto& reported = lineup.reported;
  const auto& trials = lineup.trials;
  Results results =
      trials.empty() ? score(outline, ledger) : score(with_cells(outline, reported), ledger);
  for (std::int64_t number = 0; const std::size_t cell : reported)
    warn_if_imprecise(outline.cells[cell], ledger, outline.goal, number++, results.warnings);
  if (trials.empty()) return results;
  std::map<std::uint64_t, std::size_t> winners;
  std::map<std::uint64_t, std::int64_t> reported_cell;
  for (std::size_t i = 0; i < reported.size(); ++i) {
    const std::uint64_t contest = outline.cells[reported[i]].candidacy.contest;
    if (contest == 0) continue;
    winners[contest] = reported[i];
    reported_cell[contest] = static_cast<std::int64_t>(i);
  }
  add_by_cell<Table::Texts>(results.summary, "tuned",
                            [&](std::size_t i) { return choice_of(outline.cells[reported[i]]); });
  for (const auto& [contest, winner] : winners) {
    const CellOutline& cell = outline.cells[winner];
    warn_of_forfeits(outline, ledger, cell, reported_cell[contest], results);
    // Beyond a winner that left the domain, the grid would only reward leaving it further.
    if (!showing_of(cell, outline, ledger).left_domain)
      warn_of_edges(outline, cell, reported_cell[contest], results);
  }

  Table& grid = results.tuning = score(with_cells(outline, trials), ledger).summary;
  const auto contest_of = [&](std::size_t i) { return outline.cells[trials[i]].candidacy.contest; };
  if (std::ranges::any_of(outline.cells,
                          [](const CellOutline& cell) { return cell.tuned_metric >= 0; })) {
    std::map<std::size_t, double> means;
    for (const CellOutline& cell : outline.cells) {
      if (cell.candidacy.trial != 0)
        means[cell.candidacy.trial] =
            cell.tuned_metric < 0
                ? absent
                : showing_of(cell, outline, ledger).total_loss / static_cast<double>(cell.seeds);
    }
    add_by_cell<Table::Reals>(grid, "mean_tune_by",
                              [&](std::size_t i) { return means.at(trials[i]); });
  }
  add_by_cell<Table::Texts>(grid, "tuned",
                            [&](std::size_t i) { return choice_of(outline.cells[trials[i]]); });
  add_by_cell<Table::Integers>(grid, "reported_cell",
                               [&](std::size_t i) { return reported_cell[contest_of(i)]; });
  add_by_cell<Table::Flags>(grid, "chosen", [&](std::size_t i) {
    return outline.cells[winners.at(contest_of(i))].candidacy.trial == trials[i];
  });
  return results;
}

}  // namespace cabsim
