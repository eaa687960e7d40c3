#pragma once

#include <vector>

#include "cabsim/math/rounds.hpp"

namespace cabsim::testing {

/// The mathematics on plain doubles: one seed's draws, and one instance's memory.
class ScalarInstance {
 public:
  using Space = math::LoopSpace<double>;
  using Generator = math::Philox<std::uint32_t>;

  explicit ScalarInstance(int dimension, std::uint32_t seed = 0, std::uint64_t base_seed = 1)
      : space{{}, dimension},
        generator(base_seed, seed),
        memory_(5 * static_cast<std::size_t>(dimension)) {}
  ScalarInstance(const ScalarInstance&) = delete;
  ScalarInstance& operator=(const ScalarInstance&) = delete;

  math::FreshDraws<Space, Generator> draws(std::uint64_t round, math::Rows<double> rows = {}) {
    return {space, generator, rows, for_learner_, for_loss_, round};
  }

  math::Instance<Space> self(const double* constants = nullptr) {
    return {space, recipe, parameters, constants, state, point, carry, scratch};
  }

  Space space;
  Generator generator;
  math::Recipe recipe;
  math::Parameters<double> parameters{};
  math::State<double> state{};

 private:
  double* vector(int index) {
    return memory_.data() + static_cast<std::ptrdiff_t>(index) * space.dimension;
  }

  std::vector<double> memory_;
  double* for_learner_ = vector(0);
  double* for_loss_ = vector(1);

 public:
  double* point = vector(2);
  double* carry = vector(3);
  double* scratch = vector(4);
};

}  // namespace cabsim::testing
