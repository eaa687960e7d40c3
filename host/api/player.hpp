// The learners' side of ask and tell: their states, and the round that is under way.
#pragma once

#include <map>

#include "host/learners/black_box.hpp"
#include "kernels/simd/dialogue_batch.hpp"

namespace cabsim {

class Player {
 public:
  /// The spec must outlive the player.
  Player(const BlackBoxSpec& spec, std::size_t instances);

  [[nodiscard]] std::uint64_t rounds() const { return rounds_; }
  [[nodiscard]] bool is_within_round() const { return !losses_.empty(); }
  [[nodiscard]] const std::vector<double>& floors() const { return floors_; }

  /// Writes each instance's next play and its norm. One that has made all of this round's keeps its
  /// last point.
  void ask(std::span<double> points, std::span<double> norms) {
    batch_.ask(so_far(), points, norms);
  }
  /// Takes each instance's loss, in units of L. The round ends once none has a further play.
  void tell(std::span<const double> losses);
  /// Makes the instance's v_min at least this, or else its v_max.
  void raise_floor(std::size_t instance, double floor);
  /// Says why the instance's next play is not finite.
  [[nodiscard]] std::string describe_fault(std::size_t instance);

  /// Each instance's state. Within a round, a count of its losses and those follow.
  [[nodiscard]] std::vector<double> numbers() const;
  /// Returns false if these are not the numbers of such a player. They give the first `slots` slots
  /// of each state, and the others are 0.
  [[nodiscard]] bool restore(std::uint64_t rounds, std::span<const double> numbers,
                             std::span<const double> floors, std::size_t slots);

 private:
  [[nodiscard]] simd::RoundSoFar so_far() const { return {rounds_, losses_, floors_}; }

  const BlackBoxSpec& spec_;
  std::size_t state_size_;
  simd::DialogueBatch batch_;
  std::uint64_t rounds_ = 0;
  std::vector<double> losses_;  ///< of this round, indexed [play][instance]
  std::vector<double> floors_;
  std::map<double, formula::Bound> formula_with_floor_;
};

}  // namespace cabsim
