#include "host/run/session.hpp"

#include <fmt/format.h>

#include "cabsim/error.hpp"
#include "host/run/crew.hpp"
#include "host/run/extension.hpp"
#include "host/run/fault_finder.hpp"
#include "host/run/memory_need.hpp"
#include "host/run/publish.hpp"
#include "host/run/ranks.hpp"
#include "host/run/shares.hpp"
#include "host/stats/diagnosis.hpp"
#include "host/stats/tuning.hpp"
#include "host/support/text.hpp"
#include "host/system/memory.hpp"

namespace cabsim {
namespace {

void announce(std::span<const Warning> warnings, const RunOptions& options) {
  if (!options.on_warning) return;
  for (const std::string& text : summarize_warnings(warnings)) options.on_warning(text);
}

/// The warnings to give before the run. A candidate's wait until it has won.
std::vector<Warning> foretold(const Plan& plan) {
  std::vector<Warning> warnings = plan.warnings;
  std::erase_if(warnings, [&](const Warning& warning) {
    return warning.cell >= 0 &&
           plan.cells[static_cast<std::size_t>(warning.cell)].candidacy.contest != 0;
  });
  return warnings;
}

class Session {
 public:
  Session(const Plan& plan, const RunOptions& options, const Backend& backend, Team& team,
          const std::optional<Shard>& shard)
      : options_(options),
        team_(team),
        is_shard_(shard.has_value()),
        identity_{plan.fingerprint, shard.value_or(Shard{})},
        outline_(make_outline(plan)),
        costs_(unit_costs(plan, outline_)),
        bench_{plan, outline_, backend, ledger_},
        ranks_(team, outline_, ledger_, costs_,
               fmt::format("{} {}/{} {}", identity_.fingerprint, identity_.shard.index,
                           identity_.shard.count, (options.out / "").lexically_normal().string())) {
    ledger_.units.resize(outline_.unit_count());
  }

  std::optional<Results> run() {
    const bool finished = leads() && !options_.out.empty() && open_folder();
    std::array<double, 1> leaders{finished ? 1.0 : 0.0};
    team_.sum(leaders);
    if (leaders[0] > 0) {
      note(options_.out.string() + " is finished already: nothing was changed");
      return leads() && !is_shard_ ? std::optional(load(options_.out)) : std::nullopt;
    }
    if (folder_ && !bench_.plan.optima.empty())
      folder_->replace(files::optima, encode_optima(bench_.plan.optima));
    while (const auto share = ranks_.scatter(leads() ? open_next_stage() : Assignment{}))
      play(*share);
    return leads() ? finish() : std::nullopt;
  }

 private:
  using Clock = std::chrono::steady_clock;
  enum class Outcome : std::uint8_t { finished, paused, stopped };

  [[nodiscard]] bool leads() const { return team_.rank() == 0; }

  static double seconds_since(Clock::time_point time) {
    return std::chrono::duration<double>(Clock::now() - time).count();
  }

  void note(const std::string& text) const {
    if (options_.on_note) options_.on_note(text);
  }

  [[nodiscard]] std::vector<UnitRange> share_of_shard() const {
    return share_of(outline_.groups, costs_, identity_.shard.index, identity_.shard.count,
                    identity_.shard.by_position);
  }

  /// Only the leader has the whole ledger, and so only it can say what is left.
  Assignment open_next_stage() {
    // A shard cannot see all trials, so it plays every candidate.
    RunStage stage = is_shard_ ? RunStage{whole_demand(outline_)} : next_stage(outline_, ledger_);
    if (outline_.goal && stage.open_problems > 0) {
      const std::string step =
          fmt::format("{} open: playing up to {}", count_of(stage.open_problems, "problem"),
                      count_of(stage.most_seeds, "seed"));
      // With tuning, the trials and their winners are two stages of one step.
      if (step != std::exchange(last_step_, step)) note(step);
    }
    Assignment all{std::move(stage.demand), share_of_shard()};
    work_ = work_in(outline_, ledger_, all);
    work_.total += stage.rounds_later;
    if (std::exchange(is_first_stage_, false) && (is_resumed_ || extension_)) {
      note(fmt::format("{} at {:.1f}%",
                       is_resumed_ ? "resuming" : "extending the stored results, which stand",
                       100 * work_.done / std::max(work_.total, 1.0)));
    }
    work_.done -= played_by_all_;
    return still_open(std::move(all), outline_, ledger_);
  }

  [[nodiscard]] bool holds_this_run() const {
    if (is_shard_)
      return folder_->has(files::shard) &&
             read_shard(folder_->path(files::shard)).identity == identity_;
    return folder_->has(files::results) && load(options_.out).fingerprint == identity_.fingerprint;
  }

  /// Reads the checkpoint and the stored results, if asked to. Returns whether nothing is left to
  /// do.
  bool open_folder() {
    folder_ = std::make_unique<OutputFolder>(options_.out);
    const bool goes_on = options_.resume || options_.extend;
    is_resumed_ = goes_on && folder_->has(files::checkpoint);
    if (is_resumed_) {
      read_checkpoint(folder_->path(files::checkpoint), identity_, outline_, ledger_);
    } else if (goes_on && holds_this_run()) {
      return true;
    }
    identity_.extends = identity_.extends || (options_.extend && folder_->has(files::results));
    if (identity_.extends) {
      extension_.emplace(options_.out, bench_.plan, outline_, ledger_);
    } else if (!is_resumed_ && !options_.force) {
      folder_->refuse_if_used(goes_on);
    }
    return false;
  }

  /// Finishes this rank's share, and leaves all ranks' units with the leader.
  void play(const Assignment& share) {
    ledger_.backends.insert(bench_.backend.name());
    for (Outcome outcome = advance(share); outcome != Outcome::finished; outcome = advance(share)) {
      ranks_.gather();
      if (folder_) save_checkpoint();
      if (outcome == Outcome::stopped) throw Stopped(stop_message());
    }
    ranks_.gather();
  }

  /// Runs jobs until they are finished, or a checkpoint is due. The ranks decide that together.
  Outcome advance(const Assignment& share) {
    const double played_before = bench_.rounds_played;
    const auto tick = std::chrono::duration_cast<Clock::duration>(
        std::chrono::duration<double>(std::min(0.1, options_.checkpoint_seconds)));
    Crew crew(plan_jobs(bench_.plan, outline_, ledger_, share, bench_.backend), bench_);
    while (true) {
      const bool busy = !crew.wait_until(Clock::now() + tick);
      for (const std::string& text : bench_.backend.news()) note(text);
      const double played = bench_.rounds_played;
      std::array<double, 4> totals{busy ? 1.0 : 0.0, played, work_.done + played, work_.total};
      team_.sum(totals);
      played_by_all_ = totals[1];
      const double seconds = seconds_since(start_);
      progress_ = {totals[2], totals[3], seconds, totals[1] / seconds};
      // A stop that comes as a stage ends holds for the next one.
      is_told_to_stop_ =
          is_told_to_stop_ || (options_.on_progress && !options_.on_progress(progress_));
      if (totals[0] == 0) return Outcome::finished;

      // A checkpoint waits for some progress, so that even a very short period ends the run.
      const bool due = folder_ && seconds_since(saved_) >= options_.checkpoint_seconds &&
                       (played > played_before || !busy);
      const bool stop =
          is_told_to_stop_ || (options_.max_seconds && seconds >= *options_.max_seconds);
      std::array<double, 2> votes{stop ? 1.0 : 0.0, due ? 1.0 : 0.0};
      team_.sum(votes);
      if (votes[0] == 0 && votes[1] == 0) continue;
      crew.park();
      return votes[0] > 0 ? Outcome::stopped : Outcome::paused;
    }
  }

  void save_checkpoint() {
    folder_->replace(files::checkpoint, encode_checkpoint(identity_, outline_, ledger_));
    saved_ = Clock::now();
  }

  [[nodiscard]] std::string stop_message() const {
    return fmt::format("stopped at {:.1f}%{}", 100 * progress_.rounds_done / progress_.rounds_total,
                       options_.out.empty() ? "" : ". Run the same command with --resume to go on");
  }

  std::optional<Results> finish() {
    // Replays and figures take a while. A long run is made safe first.
    if (folder_ && seconds_since(start_) > std::min(10.0, options_.checkpoint_seconds))
      save_checkpoint();
    const auto go_on = [&] { return !options_.on_progress || options_.on_progress(progress_); };
    const auto carried = extension_ ? extension_->carried() : std::set<std::size_t>{};
    if (!find_faults(bench_.plan, ledger_, bench_.backend, outline_, carried, go_on)) {
      if (folder_) save_checkpoint();
      throw Stopped(stop_message());
    }
    std::optional<Results> results;
    if (!is_shard_) {
      results = score_winners(outline_, ledger_);
      if (extension_) extension_->complete(*results, lineup_of(outline_, ledger_));
      std::set<std::string> told;
      for (const Warning& warning : foretold(bench_.plan)) told.insert(warning.message);
      std::vector<Warning> news = results->warnings;
      std::erase_if(news, [&](const Warning& warning) { return told.contains(warning.message); });
      announce(news, options_);
    }
    if (!folder_) return results;
    if (results) {
      const auto keep_ledger = [&](const std::filesystem::path& stage) {
        if (options_.ledger) write_ledger(stage, outline_, ledger_, carried);
        // The image of results.h5 can use their memory.
        outline_ = {};
        ledger_ = {};
        return_freed_memory();
      };
      publish_results(*results, keep_ledger, *folder_, options_.report, options_.on_warning);
    } else {
      folder_->publish(Replaces::everything, [&](const std::filesystem::path& stage) {
        write_file(stage / files::shard, encode_shard(identity_, outline_, ledger_));
      });
    }
    return results;
  }

  const RunOptions& options_;
  Team& team_;
  bool is_shard_;
  Identity identity_;
  Outline outline_;
  std::vector<double> costs_;
  Ledger ledger_;
  Workbench bench_;
  Ranks ranks_;
  std::unique_ptr<OutputFolder> folder_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point saved_ = start_;
  std::optional<Extension> extension_;
  std::string last_step_;
  bool is_resumed_ = false;
  bool is_first_stage_ = true;
  bool is_told_to_stop_ = false;
  Work work_;  ///< the leader's count for this stage, less the rounds of this session
  double played_by_all_ = 0;
  Progress progress_{1, 1, 0, 0};
};

void refuse_bad_options(const Plan& plan, const RunOptions& options, bool is_shard) {
  if (options.extend && (options.force || options.out.empty())) {
    throw InputError("--extend",
                     options.force ? "this keeps the stored results, and --force replaces them"
                                   : "there is no folder to add to",
                     options.force ? "give one of the two" : "name it with --out");
  }
  if (options.extend && is_shard) {
    throw InputError("--extend", "a shard has no results to add to",
                     "extend the merged results, in one process or under MPI");
  }
  if (!(options.checkpoint_seconds > 0) || (options.max_seconds && !(*options.max_seconds >= 0))) {
    throw InputError("options", "a time is out of range",
                     "give the checkpoint period and the time limit in positive seconds");
  }
  if (is_shard && plan.goal) {
    throw InputError("--shard",
                     "a shard sees only some seeds, and so cannot tell when relative_error is met",
                     "run the study under MPI, or replace relative_error by a number of seeds");
  }
}

}  // namespace

std::optional<Results> execute(const Plan& plan, const RunOptions& options, const Backend& backend,
                               Team& team, const std::optional<Shard>& shard) {
  refuse_bad_options(plan, options, shard.has_value());
  require_memory(plan, shard ? shard->count : 1);
  announce(foretold(plan), options);
  return Session(plan, options, backend, team, shard).run();
}

}  // namespace cabsim
