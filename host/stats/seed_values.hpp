// What each seed of a cell came to, read from the ledger.
#pragma once

#include "host/stats/outline.hpp"

namespace cabsim {

/// The total loss after `round` rounds of a comparator that is not simulated.
double known_loss(const CellOutline& cell, const RowOutline& row, std::uint64_t round);

/// Each seed's value of a FinalSlot.
std::vector<double> finals_of(const CellOutline& cell, const Ledger& ledger, std::size_t slot);

/// Each seed's final regret, plus the comparator's `known_loss`.
std::vector<double> tallied_regrets(const CellOutline& cell, const Ledger& ledger,
                                    const RowOutline& row);

/// A tracked number or a metric, of the seeds that have reached that recorded round.
std::vector<double> samples_of(const CellOutline& cell, const Ledger& ledger, std::size_t recorded,
                               std::size_t series);

}  // namespace cabsim
