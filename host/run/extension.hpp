#pragma once

#include <map>

#include "host/run/stored_work.hpp"

namespace cabsim {

/// Lets a run build on the results in its folder. A stored cell's units enter the ledger as
/// finished. A cell that is stored without units is *carried*: it is scored as NaN, and then given
/// its stored numbers.
class Extension {
 public:
  /// Throws InputError if the plan would lose anything that is stored.
  Extension(const std::filesystem::path& folder, const Plan& plan, const Outline& outline,
            Ledger& ledger);

  [[nodiscard]] std::set<std::size_t> carried() const;
  /// Puts the carried cells' numbers into the results of this outline.
  void complete(Results& results, const Lineup& lineup) const;

 private:
  void refuse_losses(const Plan& plan) const;
  void carry(const Outline& outline, Ledger& ledger);

  std::string place_;
  StoredWork stored_;
  std::map<std::size_t, std::int64_t> carried_;  ///< from the outline's number to the stored one
};

}  // namespace cabsim
