// Chooses each contest's winner on the trials' seeds. Its own seeds, which had no say, report it.
#pragma once

#include "host/stats/outline.hpp"

namespace cabsim {

/// The cells that results show, by their numbers in the outline.
struct Lineup {
  std::vector<std::size_t> reported;  ///< the untuned ones, and a winner for each contest
  std::vector<std::size_t> trials;
};

/// Among these cells, whose trials must have ended.
Lineup lineup_among(std::span<const std::size_t> cells, const Outline& outline,
                    const Ledger& ledger);
Lineup lineup_of(const Outline& outline, const Ledger& ledger);

/// The results of the reported cells, with the trials as `tuning`.
Results score_winners(const Outline& outline, const Ledger& ledger);

}  // namespace cabsim
