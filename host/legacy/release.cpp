#include "host/legacy/release.hpp"

#include <fmt/format.h>

#include "cabsim/error.hpp"
#include "kernels/contract.hpp"

namespace cabsim::legacy {
namespace {

Warning warning_of(Release release) {
  const bool is_first = release == Release::v1_0;
  return {is_first ? "version-1" : "version-1.1", -1,
          fmt::format("this run goes on as cabsim {} began it, without later corrections to {}. "
                      "Start afresh with --force, and no --resume or --like, to have them.",
                      is_first ? "1.0" : "1.1",
                      is_first ? "v_min, to the reading of its data or to its optimum"
                               : "its learners or to its optimum")};
}

}  // namespace

Corrections corrections_of(Release release) {
  Corrections on;
  if (release == Release::today) return on;
  on.refuses_ambiguous_data = on.takes_least_norm = on.centers_first_raw_loss =
      on.plays_as_written = on.lowers_wealth = false;
  on.catalogue = "1.1";
  if (release == Release::v1_1) return on;
  on.finds_special_columns = on.standardizes_stably = on.lowers_v_min = false;
  on.weighs_rows_as_played = on.tells_no_optimum_from_a_far_one = false;
  return on;
}

std::optional<Plan> plan_as_begun(const Study& study, const Node& document,
                                  const std::string& fingerprint, PlanOptions options) {
  for (const Release release : {Release::v1_1, Release::v1_0}) {
    options.corrections = corrections_of(release);
    try {
      Plan plan = make_plan(study, document, options);
      if (plan.fingerprint != fingerprint) continue;
      plan.warnings.push_back(warning_of(release));
      return plan;
    } catch (const InputError&) {
      continue;  // that release would have refused the study
    }
  }
  return std::nullopt;
}

void add_later_slots(std::vector<double>& numbers, std::size_t seeds, std::size_t slots,
                     math::Extent state, int dimension) {
  const auto later = static_cast<std::size_t>(state.others);
  if (numbers.size() == (slots - later) * seeds) {
    const auto place = static_cast<std::ptrdiff_t>((state.size(dimension) - later) * seeds);
    numbers.insert(numbers.begin() + place, later * seeds, 0);
  }
  CABSIM_EXPECT(numbers.size() == slots * seeds);
}

}  // namespace cabsim::legacy
