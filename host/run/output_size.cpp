#include "host/run/output_size.hpp"

#include <utility>

#include "host/output/csv.hpp"
#include "host/run/memory_need.hpp"
#include "host/stats/outline.hpp"

namespace cabsim {
namespace {

constexpr double csv_number_bytes = 19;
constexpr double hdf5_opening_bytes = 130'000;

/// A reference, a header, and the letters in whole words.
double hdf5_text_bytes(const std::string& text) {
  const std::size_t words = (text.size() + 7) / 8;
  return 32 + 8 * static_cast<double>(words);
}

double hdf5_row_bytes(const Table& table, std::size_t row) {
  double bytes = 0;
  for (const Table::Column& column : table.columns()) {
    const auto* texts = std::get_if<Table::Texts>(&column.values);
    bytes += texts != nullptr ? hdf5_text_bytes((*texts)[row]) : sizeof(double);
  }
  return bytes;
}

}  // namespace

OutputSize output_size(const Plan& plan) {
  const Outline outline = make_outline(plan);
  const Results& results = outline.results;
  const bool splits = std::ranges::any_of(outline.cells, &CellOutline::splits_regret);
  const double measured = splits ? 12 : 8;
  OutputSize size{hdf5_opening_bytes};
  std::set<std::uint64_t> contests;
  std::size_t row = 0;
  for (const CellOutline& cell : outline.cells) {
    // A contest's trials go to tuning.csv, and only its winner is reported.
    const Candidacy& candidacy = cell.candidacy;
    const bool is_reported = candidacy.contest == 0 ||
                             (!candidacy.is_trial && contests.insert(candidacy.contest).second);
    const std::size_t first = std::exchange(row, row + cell.rows.size());
    if (!is_reported && !candidacy.is_trial) continue;
    const auto index = static_cast<std::size_t>(&cell - outline.cells.data());
    size.ledger += ledger_bytes(plan, plan.cells[index]);
    const auto rows = static_cast<double>(cell.rows.size());
    const auto description = static_cast<double>(csv_row(results.summary.columns(), first).size());
    size.total += rows * (description + hdf5_row_bytes(results.summary, first) +
                          measured * (csv_number_bytes + sizeof(double)));
    if (!is_reported) continue;
    size.total +=
        rows * plan.seeds * (splits ? 3 : 1) * sizeof(double) + hdf5_row_bytes(results.axes, index);
    const auto points =
        static_cast<double>(recorded_rounds(cell.horizon, plan.curve_points).size());
    const double metric_row =
        description + hdf5_text_bytes("a metric") + 8.5 * (csv_number_bytes + sizeof(double));
    size.total +=
        static_cast<double>(cell.sampled()) * (metric_row + 1.0 * plan.seeds * sizeof(double));
    if (plan.curve_points == 0) continue;
    size.curves += static_cast<double>(cell.sampled()) * (points - 1) * metric_row;
    const double columns = 6.5 + static_cast<double>(cell.tracked.size());
    size.curves += rows * points * (description + columns * (csv_number_bytes + sizeof(double)));
  }
  for (const Warning& warning : results.warnings)
    size.total += hdf5_text_bytes(warning.message) + hdf5_text_bytes(warning.kind);
  size.total += size.curves + size.ledger;
  return size;
}

}  // namespace cabsim
