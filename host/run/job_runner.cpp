#include "host/run/job_runner.hpp"

#include <chrono>
#include <list>
#include <map>

#include "host/legacy/release.hpp"

namespace cabsim {
namespace {

class JobRunner {
 public:
  JobRunner(const Job& job, std::size_t worker, Workbench& bench)
      : job_(job),
        bench_(bench),
        leader_(bench.plan.cells[job.cells.front()]),
        spec_(batch_spec_for(bench.plan, leader_)),
        round_(job.rounds_done),
        recorded_(recorded_rounds(leader_.horizon, bench.plan.curve_points)) {
    spec_.worker = static_cast<int>(worker);
    spec_.recorded = recorded_;
    for (const std::size_t block : job.blocks) {
      for (std::size_t i = 0; i < seeds_in_block(bench.plan.seeds, block); ++i) {
        spec_.seeds.push_back(leader_.first_seed() +
                              static_cast<std::uint32_t>(block * math::block_seeds + i));
      }
    }
    gather_programs();
    batch_ = bench.backend.make_batch(spec_);
    if (round_ > 0) restore();
  }

  [[nodiscard]] std::size_t bytes() const { return job_.bytes; }

  /// Rounds that take well under a slice's time.
  [[nodiscard]] std::uint64_t first_slice() const {
    return std::max<std::uint64_t>(1, (1U << 20U) / (spec_.seeds.size() * spec_.programs.size() *
                                                     static_cast<std::size_t>(spec_.dimension)));
  }

  /// Begins `slice` rounds, or those up to the next recorded one, and returns how many.
  std::uint64_t begin(std::uint64_t slice) {
    const std::uint64_t rounds =
        std::min(slice, *std::ranges::upper_bound(recorded_, round_) - round_);
    batch_->begin(round_, round_ + rounds);
    round_ += rounds;
    bench_.rounds_played +=
        static_cast<double>(rounds) * static_cast<double>(spec_.seeds.size() * job_.cells.size());
    return rounds;
  }

  void wait() { batch_->wait(); }

  /// Records the rounds that have ended. Returns whether the job has left for the ledger.
  bool finish_slice(bool parks) {
    if (std::ranges::binary_search(recorded_, round_)) record_curve();
    if (!parks && round_ < leader_.horizon) return false;
    store();
    return true;
  }

 private:
  /// Cells that have a program in common, such as a comparator, share its trajectory.
  void gather_programs() {
    std::map<decltype(Program{}.identity()), std::int32_t> index_of;
    for (const std::size_t cell : job_.cells) {
      auto& indices = programs_of_.emplace_back();
      for (const Program* program : bench_.plan.cells[cell].programs()) {
        const auto [entry, is_new] =
            index_of.try_emplace(program->identity(), spec_.programs.size());
        if (is_new) spec_.programs.push_back(*program);
        series_.push_back(indices.empty() ? math::Series{entry->second}
                                          : math::Series{indices.front(), entry->second});
        indices.push_back(entry->second);
      }
      for (const int slot : bench_.plan.cells[cell].tallies())
        series_.push_back({.program = indices.front(), .less = indices.front(), .less_slot = slot});
      series_.push_back({.program = indices.front(), .slot = math::scale_slot});
      for (std::size_t i = 0; i < bench_.plan.cells[cell].sampled(); ++i) {
        series_.push_back({.program = indices.front(),
                           .slot = formula::first_track_slot + static_cast<std::int32_t>(i)});
      }
    }
  }

  [[nodiscard]] const Cell& cell_at(std::size_t cell) const {
    return bench_.plan.cells[job_.cells[cell]];
  }

  Unit& unit(std::size_t cell, std::size_t block) {
    return bench_.ledger.units[bench_.outline.cells[job_.cells[cell]].unit(job_.blocks[block])];
  }

  [[nodiscard]] std::size_t slots_of(std::int32_t program) const {
    return spec_.programs[static_cast<std::size_t>(program)].state().size(spec_.dimension);
  }

  /// A block's part of one slot of values that are indexed [slot][seed].
  std::span<double> part_of(std::vector<double>& values, std::size_t slot,
                            std::size_t block) const {
    return std::span(values).subspan(slot * spec_.seeds.size() + block * math::block_seeds,
                                     seeds_in_block(spec_.seeds.size(), block));
  }

  void record_curve() {
    const auto moments = batch_->reduce(series_);
    auto next = moments.begin();
    for (std::size_t cell = 0; cell < job_.cells.size(); ++cell) {
      for (std::size_t track = 0; track < bench_.outline.cells[job_.cells[cell]].tracks();
           ++track) {
        for (std::size_t block = 0; block < job_.blocks.size(); ++block)
          unit(cell, block).curve.push_back(*next++);
      }
      if (cell_at(cell).sampled() > 0) record_samples(cell);
    }
  }

  void record_samples(std::size_t cell) {
    const std::size_t count = cell_at(cell).sampled();
    std::vector<double> state = batch_->read(static_cast<std::size_t>(programs_of_[cell].front()),
                                             formula::first_track_slot + count);
    const auto earlier =
        static_cast<std::size_t>(std::ranges::lower_bound(recorded_, round_) - recorded_.begin());
    for (std::size_t block = 0; block < job_.blocks.size(); ++block) {
      std::vector<double>& samples = unit(cell, block).samples;
      samples.resize(earlier * count * part_of(state, 0, block).size(), std::nan(""));
      for (std::size_t i = 0; i < count; ++i)
        std::ranges::copy(part_of(state, formula::first_track_slot + i, block),
                          std::back_inserter(samples));
    }
  }

  void restore() {
    for (std::size_t cell = 0; cell < job_.cells.size(); ++cell) {
      std::size_t slots = 0;
      for (const std::int32_t program : programs_of_[cell]) slots += slots_of(program);
      for (std::size_t block = 0; block < job_.blocks.size(); ++block) {
        legacy::add_later_slots(unit(cell, block).numbers,
                                seeds_in_block(spec_.seeds.size(), block), slots,
                                cell_at(cell).learner.program.state(), spec_.dimension);
      }
      std::size_t first_slot = 0;
      for (const std::int32_t program : programs_of_[cell]) {
        std::vector<double> state(slots_of(program) * spec_.seeds.size());
        for (std::size_t slot = 0; slot < slots_of(program); ++slot) {
          for (std::size_t block = 0; block < job_.blocks.size(); ++block) {
            const auto part = part_of(state, slot, block);
            std::copy_n(&unit(cell, block).numbers.at((first_slot + slot) * part.size()),
                        part.size(), part.begin());
          }
        }
        batch_->write(static_cast<std::size_t>(program), state);
        first_slot += slots_of(program);
      }
    }
  }

  /// The FinalSlots of a learner and the totals that it has scored, or the total loss of a
  /// comparator.
  std::vector<double> final_numbers(const Cell& cell, std::int32_t program, bool is_learner) {
    const std::vector<int> tallies = is_learner ? cell.tallies() : std::vector<int>{};
    const auto index = static_cast<std::size_t>(program);
    const bool is_formula = spec_.programs[index].learner != nullptr;
    const auto state =
        batch_->read(index, is_formula ? slots_of(program) : std::size_t{math::tally_slots});
    const std::size_t seeds = spec_.seeds.size();
    std::vector<double> numbers((is_learner ? final_loss + 1 + tallies.size() : 1) * seeds);
    for (std::size_t seed = 0; seed < seeds; ++seed) {
      const auto read = [&](int slot) {
        return state[static_cast<std::size_t>(slot) * seeds + seed];
      };
      numbers[(is_learner ? final_loss * seeds : 0) + seed] =
          math::long_total(math::loss_slot, read);
      if (!is_learner) continue;
      for (std::size_t k = 0; k < tallies.size(); ++k)
        numbers[(final_loss + 1 + k) * seeds + seed] = math::long_total(tallies[k], read);
      numbers[final_unit_loss * seeds + seed] = math::long_total(math::unit_loss_slot, read);
      numbers[final_overshoot * seeds + seed] = read(math::overshoot_slot);
      numbers[final_feedback * seeds + seed] = read(math::feedback_slot);
    }
    for (std::size_t i = 0; is_formula && i < state.size(); ++i) {
      if (std::isnan(state[i]) && cell.learner.findings->watches(static_cast<int>(i / seeds)))
        numbers[final_overshoot * seeds + i % seeds] = state[i];
    }
    return numbers;
  }

  void store() {
    for (std::size_t cell = 0; cell < job_.cells.size(); ++cell) {
      std::vector<double> all;
      for (const std::int32_t program : programs_of_[cell]) {
        const auto numbers =
            round_ == leader_.horizon
                ? final_numbers(cell_at(cell), program, all.empty())
                : batch_->read(static_cast<std::size_t>(program), slots_of(program));
        all.insert(all.end(), numbers.begin(), numbers.end());
      }
      for (std::size_t block = 0; block < job_.blocks.size(); ++block) {
        std::vector<double> numbers;
        for (std::size_t slot = 0; slot < all.size() / spec_.seeds.size(); ++slot) {
          const auto part = part_of(all, slot, block);
          numbers.insert(numbers.end(), part.begin(), part.end());
        }
        unit(cell, block).numbers = std::move(numbers);
        unit(cell, block).rounds_done = round_;
      }
    }
  }

  const Job& job_;
  Workbench& bench_;
  const Cell& leader_;
  BatchSpec spec_;
  std::vector<std::vector<std::int32_t>> programs_of_;
  std::vector<math::Series> series_;
  std::unique_ptr<Batch> batch_;
  std::uint64_t round_;
  std::vector<std::uint64_t> recorded_;
};

}  // namespace

BatchSpec batch_spec_for(const Plan& plan, const Cell& cell) {
  const EnvironmentSpec& environment = cell.environment;

  const auto spec_of = [&](const Dataset* data) {
    return data != nullptr ? data->for_batch(plan.has_stages) : DataSpec{};
  };
  return {.precision = plan.precision,
          .dimension = environment.dimension,
          .base_seed = plan.base_seed,
          .constants = plan.constants.get(),
          .data = spec_of(environment.data.get()),
          .test_data = spec_of(environment.test_data()),
          .sequential = environment.sequential};
}

/// The jobs in flight play their slices together. Slices are kept near 50 ms, so that a stop is
/// prompt and a GPU's watchdog never fires.
void run_jobs(JobQueue& queue, std::size_t worker, const BatchLimits& limits, Workbench& bench) {
  using namespace std::chrono_literals;
  std::list<JobRunner> flying;
  std::uint64_t slice = 0;
  while (true) {
    std::size_t bytes = 0;
    for (const JobRunner& one : flying) bytes += one.bytes();
    while (flying.size() < limits.together && !bench.parking) {
      const Job* job =
          queue.take(worker, limits.bytes - std::min(bytes, limits.bytes), flying.empty());
      if (job == nullptr) break;
      bytes += job->bytes;
      const std::uint64_t first = flying.emplace_back(*job, worker, bench).first_slice();
      slice = flying.size() == 1 ? first : std::min(slice, first);
    }
    if (flying.empty()) return;
    const auto start = std::chrono::steady_clock::now();
    std::uint64_t longest = 0;
    for (JobRunner& one : flying) longest = std::max(longest, one.begin(slice));
    for (JobRunner& one : flying) one.wait();
    const auto taken = std::chrono::steady_clock::now() - start;
    if (taken < 25ms && longest == slice) slice *= 2;
    if (taken > 100ms) slice = std::max<std::uint64_t>(longest / 2, 1);
    const bool parks = bench.parking;
    for (auto one = flying.begin(); one != flying.end();)
      one = one->finish_slice(parks) ? flying.erase(one) : std::next(one);
  }
}

}  // namespace cabsim
