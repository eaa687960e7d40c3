#include "host/compare/league.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/output/text_table.hpp"
#include "host/report/cell_view.hpp"
#include "host/stats/statistics.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

const std::string& name_of(FeedbackKind kind) {
  return feedback_names.at(static_cast<std::size_t>(kind));
}

struct Gap {
  double mean;
  double margin;
};

/// A learner forfeits with a NaN, or by playing outside its domain.
bool is_sound(const CellView& cells, std::size_t cell) {
  const Table& summary = cells.results.summary;
  const std::size_t row = cells.first_row(cell);
  const bool left_domain = summary.has("outside_plays") && summary.reals("outside_plays")[row] > 0;
  return std::isfinite(summary.reals("mean_regret")[row]) && !left_domain;
}

/// How much more the first cell lost than the second.
Gap gap_between(const CellView& cells, std::size_t cell, std::size_t other) {
  const Results& results = cells.results;
  if (is_sound(cells, cell) != is_sound(cells, other))
    return {is_sound(cells, cell) ? -HUGE_VAL : HUGE_VAL, 0};
  const RunningMoments moments = moments_of_differences(results.regret_of(cells.first_row(cell)),
                                                        results.regret_of(cells.first_row(other)));
  return {moments.mean(), moments.margin()};
}

}  // namespace

double League::Record::share() const {
  const auto matches = static_cast<double>(won + tied + lost);
  return matches == 0 ? 0 : (static_cast<double>(won) + static_cast<double>(tied) / 2) / matches;
}

std::string League::add(const Heat& heat, const Results& results) {
  const CellView cells(results);
  const Table& summary = results.summary;
  std::map<FeedbackKind, std::vector<std::size_t>> rivals_of;
  const std::vector<FeedbackKind> kinds = heat.kinds_in(results);
  for (std::size_t cell = 0; cell < cells.size(); ++cell) rivals_of[kinds.at(cell)].push_back(cell);

  TextTable shown{{{"  sees", "learner", "told the radius", "regret", "behind the best", "95%"}},
                  3};
  for (auto& [feedback, rivals] : rivals_of) {
    std::ranges::stable_sort(rivals, {}, [&](std::size_t cell) {
      const double regret = summary.reals("mean_regret")[cells.main_row(cell)];
      return is_sound(cells, cell) && std::isfinite(regret) ? regret : HUGE_VAL;
    });
    for (const std::size_t cell : rivals) {
      const std::size_t row = cells.main_row(cell);
      const bool was_told = summary.texts("domain")[row] != "unconstrained" ||
                            !std::isnan(summary.reals("reach")[row]);
      const Gap gap = gap_between(cells, cell, rivals.front());
      const Placing& placing =
          placings_.emplace_back(Placing{heat.problem->name, feedback, cells.label(cell), was_told,
                                         summary.reals("mean_regret")[row],
                                         summary.reals("std_error")[row], gap.mean, gap.margin});
      const bool leads = cell == rivals.front();
      shown.rows.push_back({leads ? "  " + name_of(feedback) : "", placing.learner,
                            was_told ? "yes" : "no", format_number(placing.regret),
                            leads ? "" : format_number(gap.mean),
                            leads ? "" : "± " + format_number(gap.margin)});
      Record& record = records_[{feedback, placing.learner}];
      ++record.problems;
      record.told += was_told ? 1 : 0;
      record.firsts += leads ? 1 : 0;
      for (const std::size_t other : rivals) {
        if (other == cell) continue;
        const Gap match = gap_between(cells, cell, other);
        ++(match.mean < -match.margin  ? record.won
           : match.mean > match.margin ? record.lost
                                       : record.tied);
      }
    }
  }
  return fmt::format(
      "{}: {}; d = {}, radius {}\n{}{}", heat.problem->name, heat.problem->description,
      summary.integers("dimension").front(), heat.problem->radius, shown.aligned(),
      heat.sitting_out.empty()
          ? ""
          : printable(fmt::format("  sitting out: {}", fmt::join(heat.sitting_out, ", "))) + "\n");
}

std::string League::standings() const {
  std::vector<std::pair<std::pair<FeedbackKind, std::string>, Record>> ranked(records_.begin(),
                                                                              records_.end());
  std::ranges::stable_sort(
      ranked, {}, [](const auto& one) { return std::pair(one.first.first, -one.second.share()); });
  TextTable shown{
      {{"sees", "learner", "told the radius", "problems", "first", "won", "tied", "lost", "share"}},
      3};
  std::optional<FeedbackKind> section;
  for (const auto& [who, record] : ranked) {
    shown.rows.push_back({std::exchange(section, who.first) == who.first ? "" : name_of(who.first),
                          who.second,
                          record.told == record.problems ? "yes"
                          : record.told == 0             ? "no"
                                                         : fmt::format("in {}", record.told)});
    for (const std::size_t count :
         {record.problems, record.firsts, record.won, record.tied, record.lost})
      shown.rows.back().push_back(std::to_string(count));
    shown.rows.back().push_back(fmt::format("{:.0f}%", 100 * record.share()));
  }
  return "League table. On each problem, each pair of a kind is a match, which the paired 95% "
         "interval decides.\n" +
         shown.aligned();
}

Table League::table(int suite) const {
  Table table;
  const auto add = [&]<class Column>(const char* name, Column values, auto get) {
    for (const Placing& placing : placings_) values.push_back(std::invoke(get, placing));
    table.add(name, std::move(values));
  };
  add("suite", Table::Integers{}, [&](const Placing& /*one*/) { return suite; });
  add("problem", Table::Texts{}, &Placing::problem);
  add("feedback", Table::Texts{}, [](const Placing& one) { return name_of(one.feedback); });
  add("learner", Table::Texts{}, &Placing::learner);
  add("told_radius", Table::Flags{}, &Placing::was_told);
  add("mean_regret", Table::Reals{}, &Placing::regret);
  add("std_error", Table::Reals{}, &Placing::std_error);
  add("behind_best", Table::Reals{}, &Placing::behind);
  add("behind_low", Table::Reals{}, [](const Placing& one) { return one.behind - one.margin; });
  add("behind_high", Table::Reals{}, [](const Placing& one) { return one.behind + one.margin; });
  return table;
}

}  // namespace cabsim
