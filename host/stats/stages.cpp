#include "host/stats/stages.hpp"

#include <bit>
#include <map>
#include <set>

#include "host/stats/seed_goal.hpp"
#include "host/stats/tuning.hpp"

namespace cabsim {
namespace {

/// The cells of one problem. They are compared with each other, so they stop together.
class ProblemStager {
 public:
  ProblemStager(std::vector<std::size_t> cells, Outline& outline, const Ledger& ledger)
      : cells_(std::move(cells)),
        outline_(outline),
        ledger_(ledger),
        most_(outline.results.seeds) {}

  /// Looks at the first 512, 768, 1024, 1536, … seeds, and settles on the first count that is
  /// enough.
  void add_to(RunStage& stage) {
    std::uint64_t look = outline_.goal ? std::min(first_look, most_) : most_;
    for (std::uint64_t ahead = look;; look = look_after(look), ahead = std::max(ahead, look)) {
      for (const std::size_t cell : cells_) outline_.cells[cell].seeds = look;
      const bool are_trials_done = std::ranges::all_of(cells_, [&](std::size_t cell) {
        return !outline_.cells[cell].candidacy.is_trial || is_played(cell);
      });
      if (!are_trials_done) return ask_for(ahead, stage);
      reported_ = lineup_among(cells_, outline_, ledger_).reported;
      if (!std::ranges::all_of(reported_, [&](std::size_t cell) { return is_played(cell); }))
        return ask_for(ahead, stage);
      double needed = 0;
      for (const std::size_t cell : look < most_ ? std::span(reported_) : std::span<std::size_t>{})
        needed = std::max(needed, seeds_needed(outline_.cells[cell], ledger_, outline_.goal));
      if (needed <= static_cast<double>(look)) return demand(look, stage);
      // Several looks are played at once where they will surely be needed, which fills a GPU or
      // many ranks. The stop is still the first look that is enough.
      const double sure = std::min(0.7 * needed, 8 * static_cast<double>(look));
      for (ahead = look; ahead < most_ && static_cast<double>(look_after(ahead)) <= sure;)
        ahead = look_after(ahead);
    }
  }

 private:
  /// Smaller samples of skewed regrets often miss the tail, and would stop just then.
  static constexpr std::uint64_t first_look = std::uint64_t{8} * math::block_seeds;

  [[nodiscard]] std::uint64_t look_after(std::uint64_t look) const {
    return std::min(look + std::bit_floor(look) / 2, most_);
  }

  [[nodiscard]] bool is_played(std::size_t index) const {
    const CellOutline& cell = outline_.cells[index];
    for (std::size_t block = 0; block < cell.blocks(); ++block) {
      if (ledger_.units[cell.unit(block)].rounds_done < cell.horizon) return false;
    }
    return true;
  }

  /// Of the untuned cells, the trials, and the winners so far.
  void demand(std::uint64_t seeds, RunStage& stage) const {
    for (const std::size_t cell : cells_) {
      if (outline_.cells[cell].candidacy.trial == 0) stage.demand[cell] = block_count(seeds);
    }
    for (const std::size_t cell : reported_) stage.demand[cell] = block_count(seeds);
  }

  void ask_for(std::uint64_t seeds, RunStage& stage) const {
    demand(seeds, stage);
    ++stage.open_problems;
    stage.most_seeds = std::max(stage.most_seeds, seeds);
    std::set<std::uint64_t> contests{0};
    for (const std::size_t index : cells_) {
      const CellOutline& cell = outline_.cells[index];
      if (reported_.empty() && contests.insert(cell.candidacy.contest).second)
        stage.rounds_later += static_cast<double>(seeds) * static_cast<double>(cell.horizon);
    }
  }

  std::vector<std::size_t> cells_;
  Outline& outline_;
  const Ledger& ledger_;
  std::uint64_t most_;
  std::vector<std::size_t> reported_;
};

}  // namespace

RunStage next_stage(Outline& outline, const Ledger& ledger) {
  std::map<std::uint64_t, std::vector<std::size_t>> problems;
  for (std::size_t i = 0; i < outline.cells.size(); ++i)
    problems[outline.cells[i].problem].push_back(i);
  RunStage stage{Demand(outline.cells.size())};
  for (auto& [number, cells] : problems)
    ProblemStager(std::move(cells), outline, ledger).add_to(stage);
  return stage;
}

Demand whole_demand(const Outline& outline) {
  Demand demand(outline.cells.size(), block_count(outline.results.seeds));
  return demand;
}

}  // namespace cabsim
