#include "host/run/preparation.hpp"

#include "cabsim/error.hpp"
#include "host/legacy/release.hpp"
#include "host/output/folder.hpp"
#include "host/plan/reduced_cells.hpp"
#include "host/run/checkpoint.hpp"
#include "host/study/document.hpp"
#include "host/support/long_work.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

Plan plan_to_go_on(const Study& study, const BegunWork& begun, const Optima& known) {
  const auto as_begun = [&] {
    auto plan = legacy::plan_as_begun(study, read_document(study), begun.fingerprint,
                                      {.known_optima = known, .stored_optima = begun.optima});
    // Its results get no ledger, so that no seeds are added to them under today's rules.
    for (Cell& cell : plan ? std::span(plan->cells) : std::span<Cell>{}) cell.key.clear();
    return plan;
  };
  std::optional<Plan> plan;
  try {
    plan = make_plan(study, {.known_optima = known});
  } catch (const InputError&) {
    plan = as_begun();
    if (!plan) throw;
  }
  if (plan->fingerprint == begun.fingerprint) return *std::move(plan);
  return as_begun().value_or(*std::move(plan));
}

Plan plan_like(const Study& study, const std::filesystem::path& folder) {
  const auto begun = work_begun_in(folder);
  if (!begun) {
    throw InputError("--like", "there is no shard or checkpoint in " + printable(folder.string()),
                     "name the --out folder of another shard of the set");
  }
  Plan plan = plan_to_go_on(study, *begun, read_optima(folder / files::optima));
  if (plan.fingerprint == begun->fingerprint) return plan;
  throw InputError("--like", printable(folder.string()) + " holds a shard of another study",
                   "give the study, the --set options and the data that it had");
}

Plan plan_for(const Study& study, const RunOptions& options, const std::filesystem::path& like) {
  if (!like.empty()) return plan_like(study, like);
  if (!(options.resume || options.extend) || options.out.empty()) return make_plan(study);
  const Optima known = read_optima(options.out / files::optima);
  const auto begun = work_begun_in(options.out);
  return begun ? plan_to_go_on(study, *begun, known) : make_plan(study, {.known_optima = known});
}

}  // namespace

Plan prepare_run(const Study& study, RunOptions& options, Team& team,
                 const std::filesystem::path& like) {
  const Watch watch(options.on_note, [&](double seconds) {
    // A limit of 0 asks for a checkpoint, which needs the plan.
    const double limit = options.max_seconds.value_or(0);
    const bool in_time = limit == 0 || seconds < limit;
    return (!options.on_progress || options.on_progress({0, 1, seconds, 0})) && in_time;
  });
  std::optional<Plan> plan;
  std::string why_not = "stopped before the first round";
  try {
    plan = plan_for(study, options, like);
  } catch (const Stopped& stop) {
    why_not = stop.what();
  }
  std::array<double, 1> stopped{plan ? 0.0 : 1.0};
  team.sum(stopped);
  if (!plan || stopped[0] > 0) throw Stopped(why_not);
  if (team.rank() == 0 && options.on_note) {
    if (std::string advice = advice_to_reduce(*plan); !advice.empty())
      plan->notes.push_back(std::move(advice));
  }
  if (options.max_seconds && *options.max_seconds > 0)
    options.max_seconds = std::max(*options.max_seconds - watch.seconds(), 0.0);
  return *std::move(plan);
}

}  // namespace cabsim
