#include "host/run/fault_finder.hpp"

#include <fmt/format.h>

#include "host/run/job_runner.hpp"
#include "kernels/simd/cpu_backend.hpp"

namespace cabsim {
namespace {

struct Suspect {
  std::uint32_t seed;
  const Program* program;
};

std::optional<Suspect> first_suspect(const Cell& cell, const CellOutline& outline,
                                     const Ledger& ledger) {
  const auto programs = cell.programs();
  for (std::size_t block = 0; block < outline.blocks(); ++block) {
    const Unit& unit = ledger.units[outline.unit(block)];
    const std::size_t count = unit.rounds_done == cell.horizon && !unit.numbers.empty()
                                  ? seeds_in_block(outline.seeds, block)
                                  : 0;
    for (std::size_t seed = 0; seed < count; ++seed) {
      for (std::size_t k = 0; k < programs.size(); ++k) {
        const bool keeps_nan = k == 0 && std::isnan(unit.numbers[final_overshoot * count + seed]);
        if (keeps_nan || !std::isfinite(unit.numbers[(final_loss + k) * count + seed]))
          return Suspect{static_cast<std::uint32_t>(block * math::block_seeds + seed), programs[k]};
      }
    }
  }
  return std::nullopt;
}

class Replay {
 public:
  Replay(const Plan& plan, const Cell& cell, const Backend& backend, const Suspect& suspect)
      : cell_(cell),
        backend_(backend),
        spec_(batch_spec_for(plan, cell)),
        program_(*suspect.program) {
    spec_.seeds = {suspect.seed};
    state_.resize(program_.state().size(spec_.dimension));
  }

  /// Goes to just before the first round that leaves a NaN: in growing strides, and then by halves.
  bool approach(const std::function<bool()>& go_on) {
    const std::uint64_t longest = std::max(1, (1 << 19) / spec_.dimension);
    const auto batch = batch_of(program_, backend_);
    bool is_bracketed = false;
    for (std::uint64_t stride = 1; rounds_done_ < cell_.horizon;) {
      if (!go_on()) return false;
      stride = std::min(stride, cell_.horizon - rounds_done_);
      std::vector<double> next = play(*batch, stride);
      const auto is_nan = [&](const double& x) {
        return std::isnan(x) && (!program_.learner || cell_.learner.findings->watches(
                                                          static_cast<int>(&x - next.data())));
      };
      const auto slot = [&](int i) { return next[static_cast<std::size_t>(i)]; };
      if (std::ranges::none_of(next, is_nan) &&
          std::isfinite(math::long_total(math::loss_slot, slot))) {
        state_ = std::move(next);
        rounds_done_ += stride;
        if (!is_bracketed) stride = std::min(2 * stride, longest);
      } else if (stride > 1) {
        is_bracketed = true;
        stride /= 2;
      } else {
        break;
      }
    }
    return true;
  }

  std::string describe() {
    std::vector<Probe> probes;
    if (program_.loss)
      probes.push_back(probe_of(cell_.environment.compile(spec_.precision, true), &Program::loss));
    if (program_.learner) probes.push_back(probe_of(cell_.learner.probe(), &Program::learner));
    // A probe is several times as long as its formula, and a GPU must compile it. So the CPU plays
    // that round first, and the run's own back end only if the fault hangs on its rounding.
    auto fault = fault_on(*simd::make_cpu_backend(simd::preferred_instruction_set(), 1), probes);
    if (!fault) fault = fault_on(backend_, probes);
    const std::string when =
        fmt::format("in round {} of seed {}{}", rounds_done_ + 1, spec_.seeds.front(),
                    &program_ == &cell_.learner.program ? "" : ", at a comparator");
    return fault ? fault->describe(when)
                 : "a sum overflowed " + when + ". Use precision = \"float64\", or smaller norms";
  }

 private:
  struct Probe {
    Program program;
    std::shared_ptr<const formula::Findings> findings;
  };

  [[nodiscard]] Probe probe_of(formula::Compiled compiled,
                               std::shared_ptr<const formula::Bound> Program::* part) const {
    Probe probe{program_, compiled.findings};
    probe.program.*part = std::make_shared<const formula::Bound>(std::move(compiled.bound));
    probe.program.recipe.splits_regret = false;  // that sum lies in the probe's slot
    return probe;
  }

  std::optional<formula::Fault> fault_on(const Backend& backend, const std::vector<Probe>& probes) {
    state_[formula::fault_slot] = 0;
    for (const auto& [program, findings] : probes) {
      const double found = play(*batch_of(program, backend), 1)[formula::fault_slot];
      if (auto fault = formula::fault_of(found, findings->faults)) return fault;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::unique_ptr<Batch> batch_of(const Program& program,
                                                const Backend& backend) const {
    BatchSpec spec = spec_;
    spec.programs = {program};
    return backend.make_batch(std::move(spec));
  }

  std::vector<double> play(Batch& batch, std::uint64_t rounds) const {
    batch.write(0, state_);
    batch.advance(rounds_done_, rounds_done_ + rounds);
    return batch.read(0, state_.size());
  }

  const Cell& cell_;
  const Backend& backend_;
  BatchSpec spec_;
  const Program& program_;
  std::vector<double> state_;
  std::uint64_t rounds_done_ = 0;
};

}  // namespace

bool find_faults(const Plan& plan, const Ledger& ledger, const Backend& backend, Outline& outline,
                 const std::set<std::size_t>& skipped, const std::function<bool()>& go_on) {
  for (std::size_t i = 0; i < plan.cells.size(); ++i) {
    if (skipped.contains(i)) continue;
    const Cell& cell = plan.cells[i];
    if (cell.candidacy.is_trial || (!cell.learner.program.learner && !cell.learner.program.loss))
      continue;
    const auto suspect = first_suspect(cell, outline.cells[i], ledger);
    if (!suspect) continue;
    Replay replay(plan, cell, backend, *suspect);
    if (!replay.approach(go_on)) return false;
    outline.cells[i].fault = {suspect->seed, replay.describe()};
  }
  return true;
}

}  // namespace cabsim
