#include <CLI/CLI.hpp>
#include <iostream>
#include <thread>

#include "cabsim/error.hpp"
#include "cabsim/version.hpp"
#include "host/cli/arguments.hpp"
#include "host/support/text.hpp"
#include "host/system/files.hpp"
#include "host/system/terminal.hpp"

namespace cabsim {
namespace {

void add_overrides(CLI::App& command, Arguments& arguments) {
  command
      .add_option("--set", arguments.overrides,
                  "Change a key, such as seeds=64 or learner.delta=0.1")
      ->type_name("KEY=VALUE")
      ->expected(1)
      ->allow_extra_args(false)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

void add_output(CLI::App& command, Arguments& arguments, const std::string& help) {
  command
      .add_option_function<std::string>(
          "--out", [&](const std::string& path) { arguments.run.out = path; }, help)
      ->type_name("DIR");
  command.add_flag("--force", arguments.run.force,
                   "Replace existing results, once the new ones are ready");
  command.add_flag_callback(
      "--no-report", [&] { arguments.run.report = false; }, "Skip report.html and the figures");
  command.add_flag_callback(
      "--no-ledger", [&] { arguments.run.ledger = false; },
      "Skip ledger.bin, which only adding seeds needs");
  command.add_flag("--quiet", arguments.quiet, "Show only results, warnings and errors");
}

void add_hardware(CLI::App& command, Arguments& arguments) {
  command
      .add_option("--backend", arguments.run.backend,
                  "Where to run (auto: wherever it should end sooner)")
      ->type_name("auto|cpu|cuda");
  command
      .add_option("--threads", arguments.run.threads, "CPU threads (default: every usable core)")
      ->type_name("N");
  command
      .add_option("--compile", arguments.run.compile,
                  "Build formulas into CPU kernels (auto: beside a long run)")
      ->type_name("auto|always|never");
  command
      .add_option("--device", arguments.run.devices,
                  "Run on these GPUs (default: all that are visible)")
      ->type_name("I,J,…")
      ->delimiter(',')
      ->allow_extra_args(false);
}

void describe(CLI::App& app, Arguments& arguments) {
  app.set_version_flag("--version", std::string("cabsim ") + version());
  app.footer("Exit status: 0 done, 1 failed, 2 bad input, 75 stopped early and resumable.");
  app.require_subcommand(0, 1);

  CLI::App& run = *app.add_subcommand("run", "Run a study, and write its expected regrets");
  run.add_option("STUDY", arguments.study, "A TOML file")->required();
  add_output(run, arguments, "Where results go (default: results/STUDY)");
  add_hardware(run, arguments);
  add_overrides(run, arguments);
  run.add_flag("--resume", arguments.run.resume, "Go on from the checkpoint, if there is one");
  run.add_flag("--extend", arguments.run.extend,
               "Add seeds, learners or axis values to the stored results");
  run.add_option_function<double>(
         "--max-time", [&](double seconds) { arguments.run.max_seconds = seconds; },
         "Stop with a checkpoint after this long")
      ->type_name("SECONDS");
  run.add_option("--checkpoint-every", arguments.run.checkpoint_seconds,
                 "The time between checkpoints (default: 60)")
      ->type_name("SECONDS");
  run.add_option("--shard", arguments.shard, "Run part I of N, from 0, for `cabsim merge`")
      ->type_name("I/N");
  run.add_flag("--even-shards", arguments.even_shards,
               "Cut shards as version 1.0 did, to finish a set that it began")
      ->needs("--shard");
  run.add_option("--like", arguments.like,
                 "Follow the release that made the shard in this folder, to finish its set")
      ->type_name("DIR")
      ->needs("--shard");
  run.add_flag("--no-mpi", arguments.no_mpi, "Run alone, whatever a launcher's variables say");

  CLI::App& check = *app.add_subcommand(
      "check", "Show a study's cells, parameters and warnings, and run nothing");
  check.add_option("STUDY", arguments.study, "A TOML file")->required();
  add_overrides(check, arguments);

  CLI::App& merge = *app.add_subcommand("merge", "Join finished shards into results");
  merge.add_option("DIR", arguments.folders, "Each shard's folder")->required();
  add_output(merge, arguments, "Where results go");
  merge.get_option("--out")->required();

  CLI::App& report = *app.add_subcommand(
      "report", "Draw the report and the figures again, or those of an unfinished run");
  report.add_option("DIR", arguments.folders, "A folder of results")->required()->expected(1);

  CLI::App& table =
      *app.add_subcommand("table", "Print the means and their intervals as a LaTeX table");
  table.add_option("DIR", arguments.folders, "A folder of results")->required()->expected(1);
  table
      .add_option("--comparator", arguments.latex.comparator,
                  "Regret against this one (default: the main one)")
      ->type_name("NAME");
  table.add_option("--metric", arguments.latex.metric, "This metric, in place of the regret")
      ->type_name("NAME");
  table
      .add_option("--columns", arguments.latex.columns,
                  "The axis that goes across, `learner` or `none` (default: the last short one)")
      ->type_name("AXIS");

  CLI::App& reproduce = *app.add_subcommand("reproduce", "Measure the paper's table of rates");
  add_output(reproduce, arguments, "Keep the studies and their results here");
  add_hardware(reproduce, arguments);
  add_overrides(reproduce, arguments);
  reproduce.add_option("--only", arguments.only, "Measure these claims alone")->type_name("CLAIM");

  CLI::App& compare = *app.add_subcommand(
      "compare", "Rank cabsim's learners, and yours, on a fixed suite of problems");
  compare.add_option("STUDY", arguments.study, "A TOML file, of which only the learners are read");
  add_output(compare, arguments, "Where the studies and results go (default: results/compare)");
  add_hardware(compare, arguments);
  add_overrides(compare, arguments);
  compare
      .add_option("--suite", arguments.suite,
                  "1, or 2, which has harder problems and tunes the rivals")
      ->check(CLI::Range(1, 2));
  compare.add_flag("--resume", arguments.run.resume, "Keep the problems that are finished");
  compare.add_option("--only", arguments.only, "Run these problems alone")->type_name("PROBLEM");

  app.add_subcommand("list", "List the learners and the losses, with what each needs");
  CLI::App& show = *app.add_subcommand(
      "show", "Print a learner or a loss to paste and change, or what a study's formulas became");
  show.add_option("NAME", arguments.name,
                  "As `cabsim list` gives it, `functions`, or a study's file")
      ->required();
  add_overrides(show, arguments);
  show.add_flag("--loss", arguments.of_loss, "The loss, where a learner has the same name");

  CLI::App& devices = *app.add_subcommand("devices", "List the back ends that this machine has");
  devices.add_flag("--self-test", arguments.self_test, "Compare each GPU's results with the CPU's");

  CLI::App& benchmark = *app.add_subcommand(
      "benchmark", "Test each GPU, time it against the CPU, and write a short report");
  benchmark
      .add_option_function<std::string>(
          "--out", [&](const std::string& path) { arguments.run.out = path; },
          "The report (default: cabsim-benchmark.txt)")
      ->type_name("FILE");
  benchmark.add_flag("--force", arguments.run.force, "Replace an existing report");
}

int dispatch(int argc, char** argv, std::unique_ptr<Team>& team) {
  CLI::App app("Monte Carlo regret studies of comparator-adaptive bandit algorithms", "cabsim");
  Arguments arguments;
  describe(app, arguments);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    const auto commands = app.get_subcommands();
    throw InputError(
        "command line", printable(error.what()),
        "see `cabsim " + (commands.empty() ? "" : commands.front()->get_name() + " ") + "--help`");
  }
  arguments.run.out = with_home(arguments.run.out);
  arguments.like = with_home(arguments.like);
  for (std::string& folder : arguments.folders) folder = with_home(folder);
  if (app.got_subcommand("run")) {
    catch_stop_signals();
    const auto warn = [](const std::string& text) { std::cerr << "warning: " + text + "\n"; };
    if (!arguments.no_mpi) team = join_team(!arguments.shard.empty(), warn);
    return run_command(arguments, *team);
  }
  if (app.got_subcommand("check")) return check_command(arguments);
  if (app.got_subcommand("merge")) return merge_command(arguments);
  if (app.got_subcommand("report")) return report_command(arguments);
  if (app.got_subcommand("table")) return table_command(arguments);
  if (app.got_subcommand("reproduce")) return reproduce_command(arguments);
  if (app.got_subcommand("compare")) return compare_command(arguments);
  if (app.got_subcommand("list")) return list_command();
  if (app.got_subcommand("show")) return show_command(arguments);
  if (app.got_subcommand("benchmark")) return benchmark_command(arguments);
  if (app.got_subcommand("devices")) return devices_command(arguments);
  std::cerr << app.help();
  return exit_bad_input;
}

int fail(Team& team, const char* message, int status) {
  // When every rank meets the same error, rank 0 ends the job before the others repeat it.
  if (team.rank() > 0) std::this_thread::sleep_for(std::chrono::seconds(2));
  std::cerr << "error: " << message << '\n';
  team.abandon(status);
  return status;
}

}  // namespace
}  // namespace cabsim

int main(int argc, char** argv) {
  using namespace cabsim;
  ignore_file_size_signal();
  auto team = std::make_unique<Team>();
  try {
    return dispatch(argc, argv, team);
  } catch (const Stopped& stop) {
    if (team->rank() == 0) std::cerr << stop.what() << '\n';
    return exit_stopped;
  } catch (const InputError& error) {
    return fail(*team, error.what(), exit_bad_input);
  } catch (const std::bad_alloc&) {
    return fail(
        *team,
        "out of memory\n  fix: use fewer threads, seeds or cells, or split the study with --shard",
        exit_failed);
  } catch (const std::exception& error) {
    return fail(*team, error.what(), exit_failed);
  }
}
