// A formula as a study gives it, and as the compiler gives it back.
#pragma once

#include "host/formula/fault.hpp"
#include "host/formula/syntax/syntax.hpp"
#include "kernels/formula/code.hpp"

namespace cabsim::formula {

struct Array {
  std::vector<int> shape;
  std::vector<double> numbers;
};

/// A number, an array, or a formula of the given names and of other parameters.
struct Parameter {
  std::string name;
  double number = 0;
  std::shared_ptr<const Script> script;
  std::shared_ptr<const Array> array;
};

/// The passes that change only last digits. host/formula/passes/passes.hpp says what each does.
struct Rewrites {
  bool unrolls = true;
  bool multiplies_powers = true;
  bool joins_exponentials = true;
  bool fuses = true;

  static Rewrites all(bool are_on) { return {are_on, are_on, are_on, are_on}; }
};

/// What learners and losses alike are compiled for.
struct Build {
  int dimension;
  double horizon;
  bool is_float32 = false;
  Rewrites rewrites;
};

/// A text that is valid, and is probably not what was meant.
struct Caution {
  std::string kind;
  std::string message;
};

/// What holds of a text in all the cells that share its code.
struct Findings {
  std::vector<Fault> faults;  ///< what a probe's finding indexes
  std::vector<Caution> cautions;
  double most_plays = 0;  ///< in a round, on one side of each `if`
  bool takes_gradients = false;
  bool masks_a_play = false;  ///< in `a if c else b`, or behind `and` or `or`
  bool is_affine = false;     ///< a loss, by its form
};

struct Compiled {
  Bound bound;
  std::shared_ptr<const Findings> findings;
  std::vector<double> parameter_values;  ///< in the last round. That of an array is NaN.
  std::optional<double> at_origin;       ///< a loss's ℓ(0)/L, if it is the same in every round
};

/// Holds what has been compiled. The cells of a sweep differ only in numbers, and share code unless
/// a number shapes it.
class Cache;
std::shared_ptr<Cache> make_cache();

}  // namespace cabsim::formula
