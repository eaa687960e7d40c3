// All that differs between the sides of a branch. Both sides are worked out, and then chosen
// between, so that instances stay in lockstep.
#pragma once

#include "host/formula/language/terms.hpp"

namespace cabsim::formula {

// The translator's own variables, whose names no text can spell.
inline constexpr const char* jump_variable = "#jump";      ///< a `Jump`, once one is taken
inline constexpr const char* result_variable = "#result";  ///< what `return` gave
inline constexpr const char* fault_variable = "#fault";    ///< 0, or NaN after an error

struct Variable {
  /// Whether it has a value, on every way here.
  enum class Sure : std::uint8_t { no, unless_jumped, yes };

  Term term;
  Sure sure = Sure::yes;
  bool is_kept = false;  ///< it lasts from round to round, and so keeps its shape
  /// It has a value only because a condition that is fixed for the cell came out as it did.
  bool is_conditional = false;
};

struct Path {
  std::map<std::string, Variable> variables;
  Value is_taken;
  /// How many calls of each draw, and of `play` and `gradient`, came before.
  std::map<Op, double> calls;
  bool has_played = false;
  bool has_jumped = false;      ///< on every way here
  bool played_at_jumps = true;  ///< whether every jump so far came after a play

  Value& operator[](const std::string& own) { return variables.at(own).term.value; }
  /// Changes how sure the variables are that are sure unless a jump was taken.
  void settle_jumps(Variable::Sure sure);
};

/// The path after a branch. `decide` says which side a cell takes, if its condition is fixed; it is
/// asked only where the sides do not fit together.
Path merge(Value condition, const Path& then, Path otherwise,
           const std::function<std::optional<bool>()>& decide);

}  // namespace cabsim::formula
