#pragma once

#include "host/run/jobs.hpp"
#include "host/run/team.hpp"

namespace cabsim {

/// Deals a stage's units to the ranks, and brings them back to the leader, rank 0. Every rank must
/// make the same calls.
class Ranks {
 public:
  /// `signature` says which work this is, and must be the same on all ranks.
  Ranks(Team& team, const Outline& outline, Ledger& ledger, std::vector<double> costs,
        std::string signature)
      : team_(team),
        outline_(outline),
        ledger_(ledger),
        costs_(std::move(costs)),
        signature_(std::move(signature)) {}

  /// Takes the leader's open units. Returns this rank's part, or nothing if no rank has any.
  std::optional<Assignment> scatter(Assignment open);
  void gather();

 private:
  [[nodiscard]] std::vector<UnitRange> share_of_rank(int rank) const;

  Team& team_;
  const Outline& outline_;
  Ledger& ledger_;
  std::vector<double> costs_;
  std::string signature_;
  Assignment open_;
};

}  // namespace cabsim
