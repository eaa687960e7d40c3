#include "host/run/extension.hpp"

#include <fmt/format.h>

#include "cabsim/error.hpp"
#include "host/run/carried_cells.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

/// A finished block whose every number is `value`.
Unit stand_in(const CellOutline& cell, std::size_t block, double value) {
  const std::size_t points = recorded_rounds(cell.horizon, cell.curve_points).size();
  return {cell.horizon, std::vector(points * cell.tracks(), math::Moments{value, value}),
          std::vector((final_loss + cell.programs) * seeds_in_block(cell.seeds, block), value)};
}

/// A last block that is to hold more seeds is played again, since its curves are sums over its
/// seeds.
void adopt_units(const StoredCell& stored, const CellOutline& cell, Ledger& ledger) {
  for (std::size_t block = 0; block < stored.units.size(); ++block) {
    if (seeds_in_block(stored.seeds, block) == seeds_in_block(cell.seeds, block))
      ledger.units[cell.unit(block)] = stored.units[block];
  }
}

}  // namespace

Extension::Extension(const std::filesystem::path& folder, const Plan& plan, const Outline& outline,
                     Ledger& ledger)
    : place_(folder.string()), stored_(read_stored_work(folder, plan)) {
  refuse_losses(plan);
  std::map<std::string_view, const StoredCell*> by_key;
  for (const StoredCell& cell : stored_.cells) by_key[cell.key] = &cell;
  for (std::size_t i = 0; i < outline.cells.size(); ++i) {
    const auto found = by_key.find(outline.cells[i].key);
    if (found == by_key.end()) continue;
    adopt_units(*found->second, outline.cells[i], ledger);
    if (found->second->units.empty()) carried_[i] = found->second->number;
  }
  carry(outline, ledger);
  constexpr std::string_view separator = " + ";
  for (std::string_view names = stored_.results.backend; !names.empty();) {
    const std::string_view name = names.substr(0, names.find(separator));
    ledger.backends.emplace(name);
    names.remove_prefix(std::min(name.size() + separator.size(), names.size()));
  }
  for (StoredCell& cell : stored_.cells) cell.units = std::vector<Unit>();
  if (carried_.empty()) stored_ = {};
}

void Extension::refuse_losses(const Plan& plan) const {
  std::set<std::string_view> keys;
  for (const Cell& cell : plan.cells) keys.insert(cell.key);
  const auto is_dropped = [&](const StoredCell& cell) { return !keys.contains(cell.key); };
  if (const auto first = std::ranges::find_if(stored_.cells, is_dropped);
      first != stored_.cells.end()) {
    const auto others =
        static_cast<std::size_t>(std::ranges::count_if(stored_.cells, is_dropped) - 1);
    throw InputError(
        place_,
        fmt::format("the study has dropped or changed the stored cell \"{}\"{}",
                    printable(first->label),
                    others == 0 ? "" : " and " + count_of(others, "other")),
        "keep each stored learner and axis value as it was, with the same comparators, metrics, "
        "base_seed, precision and curve_points, or choose another --out");
  }
  const std::size_t seeds = stored_.results.seeds;
  if (plan.seeds < seeds) {
    throw InputError(
        place_,
        fmt::format("the study has {}, and {} are stored", count_of(plan.seeds, "seed"), seeds),
        fmt::format("set seeds to {} or more, or choose another --out", seeds));
  }
  const SeedGoal& goal = stored_.goal;
  if (plan.goal &&
      (plan.goal.relative_error > goal.relative_error || plan.goal.metric != goal.metric)) {
    throw InputError(
        place_, "this relative_error could stop short of the stored seeds",
        goal ? fmt::format("keep relative_error_of as it was, and relative_error at {} or less",
                           goal.relative_error)
             : "the results were made without it, so raise `seeds` instead, or choose another "
               "--out");
  }
  const bool lacks_units =
      std::ranges::any_of(stored_.cells, [](const StoredCell& cell) { return cell.units.empty(); });
  if (lacks_units && (plan.seeds > seeds || goal)) {
    throw InputError(place_,
                     "some of these results were stored without a ledger.bin, as before version "
                     "1.2, and more seeds need one",
                     goal ? "play the whole study again, with --force and no --extend"
                          : fmt::format("keep seeds = {} to add cells, or play the whole study "
                                        "again, with --force and no --extend",
                                        seeds));
  }
}

void Extension::carry(const Outline& outline, Ledger& ledger) {
  // A contest with a new candidate is held again, as a stand-in can only win or lose.
  std::set<std::uint64_t> held_again;
  for (std::size_t i = 0; i < outline.cells.size(); ++i) {
    const Candidacy& candidacy = outline.cells[i].candidacy;
    if (candidacy.is_trial && !carried_.contains(i)) held_again.insert(candidacy.contest);
  }
  std::erase_if(carried_, [&](const auto& one) {
    return held_again.contains(outline.cells[one.first].candidacy.contest);
  });
  for (const auto& [index, number] : carried_) {
    const CellOutline& cell = outline.cells[index];
    const bool wins = cell.candidacy.is_trial && was_chosen(stored_.results.tuning, number);
    for (std::size_t block = 0; block < cell.blocks(); ++block)
      ledger.units[cell.unit(block)] = stand_in(cell, block, wins ? 0 : absent);
  }
}

std::set<std::size_t> Extension::carried() const {
  std::set<std::size_t> cells;
  for (const auto& [index, number] : carried_) cells.insert(index);
  return cells;
}

void Extension::complete(Results& results, const Lineup& lineup) const {
  const auto pairs_among = [&](const std::vector<std::size_t>& cells) {
    CellPairs pairs;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (carried_.contains(cells[i])) pairs[static_cast<std::int64_t>(i)] = carried_.at(cells[i]);
    }
    return pairs;
  };
  if (!carried_.empty())
    copy_cells(stored_.results, pairs_among(lineup.reported), pairs_among(lineup.trials), results);
}

}  // namespace cabsim
