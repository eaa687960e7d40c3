// The commands that work on stored results.
#include <fmt/format.h>

#include <iostream>

#include "cabsim/error.hpp"
#include "host/cli/arguments.hpp"
#include "host/cli/console.hpp"
#include "host/report/report.hpp"
#include "host/run/checkpoint.hpp"
#include "host/run/jobs.hpp"
#include "host/run/merge.hpp"
#include "host/run/publish.hpp"
#include "host/run/stored_work.hpp"
#include "host/stats/diagnosis.hpp"
#include "host/stats/scoring.hpp"

namespace cabsim {
namespace {

void draw_report(const Results& results, const std::filesystem::path& where,
                 const std::string& progress) {
  OutputFolder folder(where);
  std::string trouble;
  folder.publish(Replaces::report, [&](const std::filesystem::path& stage) {
    trouble = write_report(results, stage, progress);
    if (trouble.empty() || !is_present(where / files::figures)) return;
    // Old pictures are worth more than none.
    for (const auto& old : std::filesystem::directory_iterator(where / files::figures)) {
      const auto script = (stage / files::figures / old.path().filename()).replace_extension(".gp");
      if (old.path().extension() == ".svg" && is_present(script) &&
          !is_present(stage / files::figures / old.path().filename()))
        throw Error(trouble);
    }
  });
  std::cout << folder.path(files::report).string() << '\n';
  if (!trouble.empty()) throw Error(trouble);
}

}  // namespace

int merge_command(const Arguments& arguments) {
  const auto whole = join_shards({arguments.folders.begin(), arguments.folders.end()});
  const Results results = score_winners(whole.first, whole.second);
  OutputFolder folder(arguments.run.out);
  if (!arguments.run.force) folder.refuse_if_used(false);
  Console console(arguments.quiet);
  for (const std::string& text : summarize_warnings(results.warnings)) console.warn(text);
  const auto keep_ledger = [&](const std::filesystem::path& stage) {
    if (arguments.run.ledger) write_ledger(stage, whole.first, whole.second);
  };
  publish_results(results, keep_ledger, folder, arguments.run.report,
                  [&](const std::string& text) { console.warn(text); });
  print_summary(results);
  console.note("wrote " + arguments.run.out.string());
  return exit_done;
}

int table_command(const Arguments& arguments) {
  std::cout << latex_table(load(arguments.folders.at(0)), arguments.latex);
  return exit_done;
}

int report_command(const Arguments& arguments) {
  const std::filesystem::path given = arguments.folders.at(0);
  if (!is_present(given / files::checkpoint)) {
    if (is_present(given / files::lock) && !is_present(given / files::results) &&
        !is_present(given / files::shard)) {
      throw InputError(given.string(), "there are no results here, and no checkpoint yet",
                       "wait for the run's first checkpoint, which --checkpoint-every times");
    }
    draw_report(load(given),
                std::filesystem::is_directory(given)
                    ? given
                    : std::filesystem::absolute(given).parent_path(),
                "");
    return exit_done;
  }
  auto [outline, ledger] = read_checkpoint_alone(given / files::checkpoint);
  const Results results = score_so_far(outline, ledger);
  if (results.summary.rows() == 0)
    throw InputError(given.string(), "the checkpoint has no rounds yet", "go on with --resume");
  const RunStage stage = next_stage(outline, ledger);
  const Work work = work_in(outline, ledger, {stage.demand, outline.groups});
  const std::string progress = fmt::format(
      "This report is partial: {:.1f}% of the study had run at its last checkpoint. Each round's "
      "mean is over the seeds that have "
      "reached it, and cells that have not begun are left out.",
      100 * work.done / (work.total + stage.rounds_later));
  std::cerr << progress << '\n';
  // The run may be going on, and has its folder to itself.
  draw_report(results, given / files::partial, progress);
  return exit_done;
}

}  // namespace cabsim
