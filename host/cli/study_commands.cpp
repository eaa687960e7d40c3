// The commands that read a study file.
#include <fmt/format.h>

#include <chrono>
#include <iostream>

#include "cabsim/error.hpp"
#include "host/cli/arguments.hpp"
#include "host/cli/console.hpp"
#include "host/data/fields.hpp"
#include "host/output/text_table.hpp"
#include "host/plan/reduced_cells.hpp"
#include "host/run/backend_choice.hpp"
#include "host/run/memory_need.hpp"
#include "host/run/output_size.hpp"
#include "host/run/preparation.hpp"
#include "host/run/session.hpp"
#include "host/run/time_estimate.hpp"
#include "host/stats/diagnosis.hpp"
#include "host/support/long_work.hpp"
#include "host/support/text.hpp"
#include "host/system/terminal.hpp"

namespace cabsim {
namespace {

std::optional<Shard> parse_shard(std::string_view text) {
  if (text.empty()) return std::nullopt;
  const std::size_t slash = text.find('/');
  const auto index = parse_index(text.substr(0, slash));
  const auto count = parse_index(slash == std::string_view::npos ? "" : text.substr(slash + 1));
  if (!index || !count || *index >= *count || *count > 1'000'000) {
    throw InputError("--shard", in_quotes(text) + " is not a shard",
                     "write I/N, with I from 0 to N − 1 and N at most a million");
  }
  return Shard{*index, *count};
}

std::filesystem::path default_folder(const std::string& study, const std::optional<Shard>& shard) {
  const std::string stem = std::filesystem::path(study).stem().string();
  return std::filesystem::path("results") /
         (shard ? fmt::format("{}-shard-{}", stem, shard->index) : stem);
}

std::string describe(const OutputSize& size) {
  return fmt::format("It writes about {}. Of that, --no-ledger saves {}{}\n",
                     format_bytes(size.total), format_bytes(size.ledger),
                     size.curves == 0
                         ? ""
                         : fmt::format(", and {} are curves: `curve_points` sets how many",
                                       format_bytes(size.curves)));
}

std::string describe_delays(const Plan& plan) {
  const auto in_flight = [](const Cell& cell) {
    return cell.learner.findings ? cell.learner.findings->numbers_in_flight : 0;
  };
  const Cell& cell = *std::ranges::max_element(plan.cells, {}, in_flight);
  if (in_flight(cell) == 0) return "";
  return fmt::format(
      "Values in flight take {} for each seed of {}, in proportion to max_delay = {}\n",
      format_bytes(static_cast<double>(in_flight(cell)) *
                   (plan.precision == Precision::float32 ? 4 : 8)),
      printable(cell.label), format_number(cell.learner.findings->longest_delay));
}

}  // namespace

Study study_of(const Arguments& arguments) {
  Study study = Study::load(arguments.study);
  for (const std::string& change : arguments.overrides) study.set(change);
  return study;
}

int run_command(Arguments arguments, Team& team) {
  const auto start = std::chrono::steady_clock::now();
  const auto seconds_taken = [&] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  auto shard = parse_shard(arguments.shard);
  if (shard) shard->by_position = arguments.even_shards;
  RunOptions& options = arguments.run;
  if (options.out.empty()) options.out = default_folder(arguments.study, shard);

  Console console(arguments.quiet || team.rank() != 0);
  double rate = 0;
  options.on_note = [&](const std::string& text) { console.note(text); };
  if (team.rank() == 0) options.on_warning = [&](const std::string& text) { console.warn(text); };
  options.on_progress = [&](const Progress& progress) {
    console.show(progress);
    rate = progress.rounds_per_second;
    return !stop_was_signalled();
  };
  const Plan plan = prepare_run(study_of(arguments), options, team, arguments.like);
  for (const std::string& note : plan.notes) console.note(note);

  const double planned = seconds_taken();
  std::string backend_note;
  const auto backend = choose_backend(plan, options, team, backend_note, shard ? shard->count : 1);
  console.note(backend_note);
  if (options.max_seconds > 0)
    options.max_seconds = std::max(*options.max_seconds - (seconds_taken() - planned), 0.0);
  const auto results = execute(plan, options, *backend, team, shard);
  console.clear_bar();
  if (results) print_summary(*results);
  if (rate > 0) {
    console.note(fmt::format("wrote {} in {}, at {:.2e} rounds/s", options.out.string(),
                             format_duration(seconds_taken()), rate));
  }
  return exit_done;
}

int check_command(const Arguments& arguments) {
  Console console(false);
  const Watch watch([&](const std::string& text) { console.note(text); }, nullptr);
  const Plan plan = make_plan(study_of(arguments));
  require_memory(plan, 1);
  for (const std::string& note : plan.notes) std::cout << printable(note) << '\n';
  if (const std::string advice = advice_to_reduce(plan); !advice.empty())
    std::cout << advice << '\n';
  TextTable table{
      {{"cell", "d", "T", "c", "L", "δ", "η", "α", "γ", "G", "v_max", "comparators", "parameters"}},
      1};
  double rounds = 0;
  std::set<std::uint64_t> contests;
  for (const Cell& cell : plan.cells) {
    const auto shown = [&](const Key& key) { return format_number(cell.facts.number(key)); };
    // A contest plays each of its trials, and then its winner.
    const Candidacy& candidacy = cell.candidacy;
    if (candidacy.trial == 0 || contests.insert(candidacy.contest).second)
      rounds += static_cast<double>(cell.horizon) * plan.seeds;
    if (candidacy.is_trial) continue;
    std::string parameters;
    for (const auto& [name, value] : cell.parameter_columns)
      parameters += fmt::format("{}{} = {}", parameters.empty() ? "" : ", ", name,
                                std::isnan(value) ? "[…]" : format_number(value));
    table.rows.push_back({cell.label, std::to_string(cell.environment.whole_dimension()),
                          format_number(static_cast<double>(cell.horizon)),
                          cell.facts.has(keys::narrowness) ? shown(keys::narrowness) : "",
                          cell.learner.coordinates ? shown(keys::lipschitz) : "",
                          shown(keys::tuned_delta),
                          cell.facts.text(keys::step) == "adaptive" ? "adaptive" : shown(keys::eta),
                          shown(keys::alpha), shown(keys::gamma), shown(keys::feedback_bound),
                          shown(keys::v_max), std::to_string(cell.comparators.size()), parameters});
  }
  std::cout << table.aligned()
            << fmt::format("{} × {}{}: {:.3g} rounds in all, in about {} of memory\n",
                           count_of(table.rows.size() - 1, "cell"), plan.goal ? "at most " : "",
                           count_of(plan.seeds, "seed"), rounds, format_bytes(memory_needed(plan)))
            << describe_delays(plan) << describe(output_size(plan))
            << fmt::format("On a GPU: {} threads in flight\n",
                           format_number(Workload(plan, 1).gpu_threads()))
            << std::flush;
  for (const std::string& text : summarize_warnings(plan.warnings)) console.warn(text);
  return exit_done;
}

}  // namespace cabsim
