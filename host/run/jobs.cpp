#include "host/run/jobs.hpp"

#include <map>
#include <numeric>

namespace cabsim {
namespace {

/// The cells of each group, in the order of their units.
std::vector<std::vector<std::size_t>> cells_by_group(const Outline& outline) {
  std::vector<std::vector<std::size_t>> members(outline.groups.size());
  for (std::size_t i = 0; i < outline.cells.size(); ++i)
    members[outline.group_of(outline.cells[i])].push_back(i);
  return members;
}

/// Calls `visit(cell, block, unit's number)` for each demanded unit.
template <class Visit>
void each_unit(const Outline& outline, const Assignment& assignment, Visit visit) {
  for (std::size_t i = 0; i < outline.cells.size(); ++i) {
    const CellOutline& cell = outline.cells[i];
    const UnitRange& range = assignment.ranges[outline.group_of(cell)];
    for (std::size_t block = 0; block < assignment.demand[i]; ++block) {
      const std::size_t unit = cell.unit(block);
      if (range.first <= unit && unit < range.last) visit(cell, block, unit);
    }
  }
}

/// Runs of blocks that have the same cells waiting at the same round.
std::vector<Job> find_rectangles(const std::vector<std::size_t>& cells, const UnitRange& group,
                                 const UnitRange& share, std::uint64_t horizon,
                                 const Demand& demand, const Ledger& ledger) {
  std::map<std::pair<std::uint64_t, std::vector<std::size_t>>, std::vector<std::size_t>> blocks_of;
  for (std::uint64_t unit = share.first; unit < share.last;) {
    const std::size_t block = (unit - group.first) / cells.size();
    std::map<std::uint64_t, std::vector<std::size_t>> waiting;
    for (; unit < std::min(share.last, group.first + (block + 1) * cells.size()); ++unit) {
      const std::uint64_t done = ledger.units[unit].rounds_done;
      const std::size_t cell = cells[(unit - group.first) % cells.size()];
      if (done < horizon && block < demand[cell]) waiting[done].push_back(cell);
    }
    for (auto& [done, some] : waiting) blocks_of[{done, std::move(some)}].push_back(block);
  }
  std::vector<Job> rectangles;
  rectangles.reserve(blocks_of.size());
  for (auto& [key, blocks] : blocks_of)
    rectangles.push_back({key.first, key.second, std::move(blocks)});
  return rectangles;
}

/// Cells stay together, since they share their draws, unless memory or idle workers part them.
void cut_to_size(const Job& rectangle, const Plan& plan, const BatchLimits& limits,
                 std::size_t workers, std::vector<Job>& jobs) {
  std::size_t largest = 1;
  for (const std::size_t cell : rectangle.cells)
    largest = std::max(largest, unit_bytes(plan.cells[cell], plan.precision));
  const std::size_t units = std::max<std::size_t>(limits.bytes / largest, 1);
  const std::size_t cells = rectangle.cells.size();
  const std::size_t blocks = rectangle.blocks.size();
  const std::size_t to_balance = blocks < 8 * workers ? workers / std::gcd(blocks, workers) : 1;
  const std::size_t parts =
      std::min(cells, std::max((cells + units - 1) / units,
                               std::min(to_balance, (8 * workers + blocks - 1) / blocks)));
  const std::size_t blocks_per_job =
      std::clamp<std::size_t>(units / ((cells + parts - 1) / parts), 1,
                              std::min(limits.blocks, (blocks * parts + workers - 1) / workers));
  for (std::size_t first = 0; first < blocks; first += blocks_per_job) {
    const auto some_blocks =
        std::span(rectangle.blocks).subspan(first, std::min(blocks_per_job, blocks - first));
    for (std::size_t part = 0; part < parts; ++part) {
      const auto at = [&](std::size_t i) {
        return rectangle.cells.begin() + static_cast<std::ptrdiff_t>(cells * i / parts);
      };
      jobs.push_back(
          {rectangle.rounds_done,
           {at(part), at(part + 1)},
           {some_blocks.begin(), some_blocks.end()},
           largest * some_blocks.size() * static_cast<std::size_t>(at(part + 1) - at(part))});
    }
  }
}

}  // namespace

std::size_t unit_bytes(const Cell& cell, Precision precision) {
  std::size_t bytes = 0;
  for (const Program* program : cell.programs()) {
    bytes += math::block_seeds * instance_bytes(*program, cell.environment.dimension, precision);
  }
  return bytes;
}

Assignment still_open(Assignment assignment, const Outline& outline, const Ledger& ledger) {
  std::vector<UnitRange> open(outline.groups.size());
  for (std::size_t group = 0; group < open.size(); ++group)
    open[group] = {outline.groups[group].first, outline.groups[group].first};
  each_unit(outline, assignment,
            [&](const CellOutline& cell, std::size_t /*block*/, std::uint64_t unit) {
              if (ledger.units[unit].rounds_done == cell.horizon) return;
              UnitRange& range = open[outline.group_of(cell)];
              range = {range.first == range.last ? unit : std::min(range.first, unit),
                       std::max(range.last, unit + 1)};
            });
  assignment.ranges = std::move(open);
  return assignment;
}

std::vector<Job> plan_jobs(const Plan& plan, const Outline& outline, const Ledger& ledger,
                           const Assignment& assignment, const Backend& backend) {
  const auto members = cells_by_group(outline);
  const BatchLimits limits = backend.limits();
  std::vector<Job> jobs;
  for (std::size_t group = 0; group < members.size(); ++group) {
    const std::uint64_t horizon = plan.cells[members[group].front()].horizon;
    for (const Job& rectangle :
         find_rectangles(members[group], outline.groups[group], assignment.ranges[group], horizon,
                         assignment.demand, ledger)) {
      cut_to_size(rectangle, plan, limits, static_cast<std::size_t>(backend.workers()), jobs);
    }
  }
  std::ranges::stable_sort(jobs, std::greater{}, [&](const Job& job) {
    const Cell& cell = plan.cells[job.cells.front()];
    return std::pair(job.rounds_done > 0, static_cast<double>(cell.horizon - job.rounds_done) *
                                              cell.environment.dimension *
                                              static_cast<double>(job.cells.size()));
  });
  return jobs;
}

Work work_in(const Outline& outline, const Ledger& ledger, const Assignment& assignment) {
  Work work;
  each_unit(outline, assignment,
            [&](const CellOutline& cell, std::size_t block, std::uint64_t unit) {
              const auto seeds = static_cast<double>(seeds_in_block(outline.results.seeds, block));
              work.done += seeds * static_cast<double>(ledger.units[unit].rounds_done);
              work.total += seeds * static_cast<double>(cell.horizon);
            });
  return work;
}

}  // namespace cabsim
