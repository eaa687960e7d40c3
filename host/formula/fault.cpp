#include "host/formula/fault.hpp"

#include <fmt/format.h>

#include "host/support/text.hpp"

namespace cabsim::formula {

std::string Fault::describe(const std::string& when) const {
  const std::string where = fmt::format("{}, at {}, in {}", when, place, in_quotes(line));
  if (is_infinity)
    return "an infinity began " + where + ". Keep a divisor from 0 with max, or clip what grows";
  if (cause != nullptr)
    return fmt::format("{} {}. Mend what that line is given, or put it under an `if`", cause,
                       where);
  return "a NaN began " + where +
         ". Look there for 0/0, ∞ − ∞, or a root or logarithm of a negative number, and guard it "
         "with max or where";
}

std::optional<Fault> fault_of(double finding, const std::vector<Fault>& faults) {
  if (finding >= 1) return faults.at(static_cast<std::size_t>(finding) - 1);
  return std::nullopt;
}

}  // namespace cabsim::formula
