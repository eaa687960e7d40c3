#include "host/api/player.hpp"

#include <fmt/format.h>

namespace cabsim {
namespace {

simd::DialogueBatch batch_of(const BlackBoxSpec& spec, const Program& program, std::size_t first,
                             std::size_t instances) {
  return {{program, static_cast<int>(spec.dimension), spec.constants.data(), spec.base_seed,
           spec.first_seed + static_cast<std::uint32_t>(first), instances},
          simd::preferred_instruction_set()};
}

std::size_t state_size_of(const BlackBoxSpec& spec) {
  return spec.learner.program.state().size(static_cast<int>(spec.dimension));
}

}  // namespace

Player::Player(const BlackBoxSpec& spec, std::size_t instances)
    : spec_(spec),
      state_size_(state_size_of(spec)),
      batch_(batch_of(spec, spec.learner.program, 0, instances)),
      floors_(instances, spec.learner.program.parameters.v_min) {}

void Player::tell(std::span<const double> losses) {
  losses_.insert(losses_.end(), losses.begin(), losses.end());
  if (!batch_.tell(so_far())) return;
  losses_.clear();
  ++rounds_;
}

void Player::raise_floor(std::size_t instance, double floor) {
  if (floor <= floors_[instance]) return;
  const double v_max = spec_.learner.program.parameters.tuning.v_max;
  floors_[instance] = std::max(floors_[instance], std::min(floor, v_max));
  if (!spec_.learner.with_floor) return;
  // A formula's floor is rounded up to a power of 2, so that few sets of constants serve all.
  floor = std::min(std::exp2(std::ceil(std::log2(floor))), v_max);
  auto found = formula_with_floor_.find(floor);
  if (found == formula_with_floor_.end())
    found = formula_with_floor_.emplace(floor, spec_.learner.with_floor(floor)).first;
  batch_.set_formula(instance, found->second);
}

std::string Player::describe_fault(std::size_t instance) {
  if (!spec_.learner.program.learner) return "the learner's state has overflowed";
  const formula::Compiled probe = spec_.learner.probe();
  Program program = spec_.learner.program;
  program.learner = std::make_shared<const formula::Bound>(probe.bound);
  simd::DialogueBatch alone = batch_of(spec_, program, instance, 1);
  for (std::size_t slot = 0; slot < state_size_; ++slot)
    alone.write(0, slot, batch_.read(instance, slot));
  std::vector<double> losses;
  for (std::size_t i = instance; i < losses_.size(); i += floors_.size())
    losses.push_back(losses_[i]);
  const auto fault = formula::fault_of(alone.probe({rounds_, losses, {}}), probe.findings->faults);
  return fault ? fault->describe(fmt::format("in round {}", rounds_ + 1))
               : "a value that is kept from an earlier round is not finite";
}

std::vector<double> Player::numbers() const {
  const std::size_t instances = floors_.size();
  const std::size_t told = losses_.size() / instances;
  const std::size_t size = state_size_ + (told > 0 ? 1 + told : 0);
  std::vector<double> all(instances * size);
  for (std::size_t i = 0; i < instances; ++i) {
    const auto own = std::span(all).subspan(i * size, size);
    for (std::size_t slot = 0; slot < state_size_; ++slot) own[slot] = batch_.read(i, slot);
    if (told > 0) own[state_size_] = static_cast<double>(told);
    for (std::size_t k = 0; k < told; ++k) own[state_size_ + 1 + k] = losses_[k * instances + i];
  }
  return all;
}

bool Player::restore(std::uint64_t rounds, std::span<const double> numbers,
                     std::span<const double> floors, std::size_t slots) {
  const std::size_t instances = floors_.size();
  const std::size_t size = numbers.size() / instances;
  if (numbers.size() != instances * size || size < slots) return false;
  if (size > slots) {
    // The round must have a play left.
    const double told = numbers[slots];
    const double most_plays = spec_.learner.findings ? spec_.learner.findings->most_plays : 1;
    if (std::isnan(told) || told < 0 ||
        told >= std::min(most_plays, static_cast<double>(size - slots)))
      return false;
    losses_.resize(static_cast<std::size_t>(told) * instances);
  }
  rounds_ = rounds;
  for (std::size_t i = 0; i < instances; ++i) {
    const auto own = numbers.subspan(i * size, size);
    for (std::size_t slot = 0; slot < slots; ++slot) batch_.write(i, slot, own[slot]);
    for (std::size_t k = 0; k < losses_.size() / instances; ++k)
      losses_[k * instances + i] = own[slots + 1 + k];
    if (std::isnan(floors[i])) return false;
    raise_floor(i, floors[i]);
  }
  return true;
}

}  // namespace cabsim
