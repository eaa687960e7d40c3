#include "host/run/memory_need.hpp"

#include <fmt/format.h>

#include "cabsim/error.hpp"
#include "host/run/jobs.hpp"
#include "host/support/text.hpp"
#include "host/system/hardware.hpp"

namespace cabsim {

double ledger_bytes(const Plan& plan, const Cell& cell) {
  const std::size_t programs = cell.programs().size() + cell.tallies().size();
  const std::size_t points = recorded_rounds(cell.horizon, plan.curve_points).size();
  const std::size_t of_block = points * (programs + 1 + cell.sampled()) * sizeof(math::Moments);
  const std::size_t of_seed = (final_loss + programs + points * cell.sampled()) * sizeof(double);
  return static_cast<double>(block_count(plan.seeds) * of_block + plan.seeds * of_seed);
}

double memory_needed(const Plan& plan, std::uint64_t shards) {
  const auto blocks = static_cast<double>(block_count(plan.seeds));
  constexpr double planned_cell_bytes = 5000;
  double bytes = 0;
  double batches = 0;
  std::set<const Dataset*> data;
  for (const Cell& cell : plan.cells) {
    const auto sampled = static_cast<double>(cell.sampled());
    const auto points =
        static_cast<double>(recorded_rounds(cell.horizon, plan.curve_points).size());
    const double ledger = ledger_bytes(plan, cell);
    const double results =
        static_cast<double>(cell.comparators.size()) * sizeof(double) *
            (plan.seeds * (cell.environment.is_linear ? 3.0 : 1.0) + 8 * points + 250) +
        sampled * sizeof(double) * (plan.seeds + 14 * points);
    // A checkpoint is a second copy of the ledger, and the HDF5 image two more of the results.
    bytes += planned_cell_bytes + blocks * sizeof(Unit) + 2 * ledger / static_cast<double>(shards) +
             (shards == 1 ? 3 * results : 0);
    batches = std::max(batches, static_cast<double>(unit_bytes(cell, plan.precision)));
    for (const Dataset* one : {cell.environment.data.get(), cell.environment.test_data()}) {
      if (one == nullptr || !data.insert(one).second) continue;
      const Numbers& rows = *one->rows;
      bytes += static_cast<double>(12 * rows.as<double>().size() + 4 * rows.pattern().size());
    }
  }
  return bytes + batches * std::min<double>(usable_cores(),
                                            blocks * static_cast<double>(plan.cells.size()));
}

void require_memory(const Plan& plan, std::uint64_t shards) {
  const double needed = memory_needed(plan, shards);
  const double present = physical_memory();
  if (needed <= present) return;
  throw InputError(plan.study.origin(),
                   fmt::format("the study needs about {} of memory, and this machine has {}",
                               format_bytes(needed), format_bytes(present)),
                   "use fewer seeds, cells or comparators");
}

}  // namespace cabsim
