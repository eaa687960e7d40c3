#include "host/stats/diagnosis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/support/text.hpp"

namespace cabsim {
namespace {

/// Whether the learner won under 1% of what the main comparator won, at under 1% of its scale.
bool stayed_at_origin(const CellOutline& cell, const Symptoms& symptoms) {
  const bool is_formula = cell.counts_outside_plays;
  if (!(cell.learns_scale || is_formula) || cell.rows.size() < 2) return false;
  const double won = -symptoms.mean_regrets[0];
  const double winnable = symptoms.mean_regrets[1] + won;
  return winnable > 10 * std::abs(won) && won < 0.01 * winnable &&
         symptoms.last_scale < 0.01 * cell.rows[1].gauge;
}

/// `row` is the optimum's in the summary.
std::string why_optimum_lost(const Table& summary, std::size_t row, const Symptoms& symptoms) {
  if (symptoms.outside_plays > 0)
    return "the learner played outside the domain that holds the optimum";
  if (summary.texts("loss")[row] == "linear" && summary.texts("domain")[row] == "unconstrained")
    return "a linear loss has no finite optimum, and the learner left the unit ball, whose best "
           "point stands in";
  if (summary.texts("order")[row] == "sequential")
    return "the optimum is one fixed point, and a learner that moves can gain from the rows' order";
  if (!(symptoms.mean_regrets[1] < -4 * symptoms.std_errors[1]))
    return "that is within sampling error of 0, as the optimum is best on average and not for each "
           "seed's rows";
  return "the loss changes with the round, or the point is not quite the best. The note on the "
         "optimum says how near it is";
}

/// Whether an error of this size would show in a regret, beside a share of its interval and in its
/// first four digits.
bool would_show(double error, const Symptoms& symptoms, std::size_t row, double share) {
  return error > 1e-4 * std::abs(symptoms.mean_regrets[row]) &&
         !(error <= share * symptoms.interval_factor * symptoms.std_errors[row]);
}

/// Each loss is rounded by a few parts in 2²⁴. A learner that settles repeats the same rounding in
/// every round and seed, so it neither averages out nor widens the interval.
std::string doubt_of_float32(const Table& summary, const Symptoms& symptoms) {
  if (summary.texts("precision")[symptoms.first_row] != "float32") return "";
  const bool is_raw =
      summary.has("feedback") && summary.texts("feedback")[symptoms.first_row] == "raw";
  const double shifted = std::isfinite(symptoms.mean_regrets[0]) ? symptoms.mean_regrets[0] : 0;
  for (std::size_t row = 0; row < symptoms.mean_regrets.size(); ++row) {
    const double regret = symptoms.mean_regrets[row];
    const double rounding = 0x1p-22 * std::max({std::abs(shifted), std::abs(shifted - regret),
                                                is_raw ? std::abs(symptoms.mean_loss) : 0});
    if (!would_show(rounding, symptoms, row, 1)) continue;
    return fmt::format(
        "rounding in float32 may have moved the regret against {}, which is {}, by up to {:.2g}. "
        "The interval does not show that. Use precision = \"float64\"",
        summary.texts("comparator")[symptoms.first_row + row], format_number(regret), rounding);
  }
  return "";
}

}  // namespace

void diagnose(const CellOutline& cell, std::int64_t index, const Symptoms& symptoms,
              Results& results) {
  std::set<std::string> told = symptoms.foretold;
  const auto warn = [&](const char* kind, const std::string& message) {
    if (!told.insert(kind).second) return;
    results.warnings.push_back({kind, index, fmt::format("{}: {}.", cell.label, message)});
  };
  const auto text_in = [&](const char* column) {
    return results.summary.has(column) ? results.summary.texts(column)[symptoms.first_row] : "";
  };
  if (stayed_at_origin(cell, symptoms)) {
    warn("at-origin",
         fmt::format(
             "the learner never left the origin: its mean scale ended at {:.2g}{}",
             symptoms.last_scale,
             cell.learns_scale
                 ? ", as the evidence for moving was too weak for its bettor. Use algorithm = "
                   "\"scale-free\", a longer horizon, a larger initial_wealth, or where they "
                   "apply a smaller delta and estimator = \"centered\""
                 : ". Its steps may be too small, or what it sees may be swamped by noise or by "
                   "ℓ(0). \"scale-free\" finds its own scale"));
  }
  const std::size_t second = symptoms.first_row + 1;
  if (cell.rows.size() > 1 && symptoms.mean_regrets[1] < 0 &&
      results.summary.texts("comparator")[second] == "optimum") {
    warn("negative-regret", fmt::format("regret against the optimum is {}: {}",
                                        format_number(symptoms.mean_regrets[1]),
                                        why_optimum_lost(results.summary, second, symptoms)));
  }
  if (const double hidden = symptoms.optimum_gap * static_cast<double>(cell.horizon);
      hidden > 0 && would_show(hidden, symptoms, 1, 0.1)) {
    warn("optimum-gap",
         fmt::format(
             "the optimum's mean loss may be {:.2g} above the least, so the regret against "
             "it, {}, may be {:.2g} too low. {}, or use a smaller domain",
             symptoms.optimum_gap, format_number(symptoms.mean_regrets[1]), hidden,
             text_in("data").empty() ? "Give the best point in `points`" : "Normalize the data"));
  }
  if (const std::string doubt = doubt_of_float32(results.summary, symptoms); !doubt.empty())
    warn("rounding", doubt);
  if (symptoms.capped > 0) {
    warn("capped",
         fmt::format("the scale hit its cap of {:.3g} on {} of {}, so regret depends on that cap. "
                     "Raise v_max or reach, or use a bounded domain if the loss has no minimum",
                     cell.artificial_cap, symptoms.capped, count_of(cell.seeds, "seed")));
  }
  if (symptoms.heavy_tail) {
    warn("heavy-tail",
         "one seed or a few carry the mean, so its interval cannot be trusted. Read the median "
         "and the quantiles, use more seeds, or bound the domain");
  }
  if (symptoms.largest_feedback > 1.001) {
    warn("lipschitz",
         fmt::format("the scale's feedback reached {:.3g} times its bound and was clipped, so the "
                     "loss is steeper than its Lipschitz constant says. State a larger one",
                     symptoms.largest_feedback));
  }
  if (symptoms.outside_plays > 0) {
    warn("left-domain",
         fmt::format("{} lay outside the domain, in {} of {}. Project with room for the step that "
                     "explores, as in {}",
                     count_of(static_cast<std::size_t>(symptoms.outside_plays), "play"),
                     count_of(cell.seeds, "seed"), count_of(cell.horizon, "round"),
                     text_in("coordinates").empty() ? "project(x, radius - c * delta)"
                                                    : "project(x, shrink=0.1)"));
  }
  if (!cell.fault.description.empty()) warn("not-finite", cell.fault.description);
  const auto regrets = std::span(symptoms.mean_regrets).subspan(cell.may_lack_origin ? 1 : 0);
  if (!std::ranges::all_of(regrets, [](double regret) { return std::isfinite(regret); })) {
    warn("not-finite",
         "a loss overflowed or was NaN. Use precision = \"float64\", or smaller norms");
  }
}

void diagnose_backends(const std::set<std::string>& backends, std::vector<Warning>& warnings) {
  if (backends.size() < 2) return;
  warnings.push_back(
      {"mixed-backends", -1,
       fmt::format("parts of this study ran on {}. The results are valid, but their last digits "
                   "depend on which part ran where. Fix --backend and CABSIM_SIMD to avoid that.",
                   fmt::join(backends, " and "))});
}

std::vector<std::string> summarize_warnings(std::span<const Warning> warnings) {
  std::vector<std::string> texts;
  std::set<std::string> seen;
  for (const Warning& warning : warnings) {
    if (warning.cell < 0) {
      texts.push_back(warning.message);
    } else if (seen.insert(warning.kind).second) {
      const auto others =
          static_cast<std::size_t>(std::ranges::count(warnings, warning.kind, &Warning::kind) - 1);
      texts.push_back(warning.message +
                      (others == 0 ? "" : " Likewise in " + count_of(others, "other cell") + "."));
    }
  }
  return texts;
}

}  // namespace cabsim
