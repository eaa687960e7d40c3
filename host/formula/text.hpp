// A formula as a study gives it, and as the compiler gives it back.
#pragma once

#include <algorithm>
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

/// A reduced round is translated with vectors of `stand_in` numbers, and then shrunk to its frame.
struct Reduction {
  /// A prime, so that no matrix has this size, and few enough for one thread of a GPU.
  static constexpr int stand_in = 13;

  int dimension = 0;         ///< the true one, or 0 for a round that is played in full
  int fixed_directions = 1;  ///< the first coordinates, which hold the target and the comparators

  explicit operator bool() const { return dimension > 0; }
};

/// What learners and losses alike are compiled for.
struct Build {
  int dimension;
  double horizon;
  bool is_float32 = false;
  Rewrites rewrites;
  Reduction reduction;
};

/// A text that is valid, and is probably not what was meant.
struct Caution {
  std::string kind;
  std::string message;
};

/// Where a learner's state has a name that lasts.
struct Lasting {
  int slot;
  int size;
  bool changes = true;
  int late_slot = 0;  ///< in the code for late values, if it changes: where its copy is
};

/// What holds of a text in all the cells that share its code.
struct Findings {
  std::vector<Fault> faults;  ///< what a probe's finding indexes
  std::vector<Caution> cautions;
  double most_plays = 0;  ///< in a round, on one side of each `if`
  bool takes_gradients = false;
  bool masks_a_play = false;  ///< in `a if c else b`, or behind `and` or `or`
  bool peeks = false;

  // Of a learner alone.
  std::vector<Lasting> lasting;
  std::string why_not_late;  ///< in the code for late values: the refusal that a delay would get

  // Of a loss, by its form.
  bool is_affine = false;
  bool reads_target = false;
  bool reads_agent = false;
  bool has_state =
      false;  ///< it reads what differs between seeds, or what an earlier round has changed
  bool draws = false;

  // Of a whole round.
  /// Where each comparator's total lies, and then that of the point that loses 0. It is 0 for one
  /// whose loss is known.
  std::vector<int> tally_slots;
  /// The first slot and the shape of each inspection. These slots come last.
  std::vector<std::pair<int, std::vector<int>>> inspected;
  int frame = 0;  ///< its coordinates, if it is reduced
  double longest_delay = 0;
  std::size_t numbers_in_flight = 0;
  /// Ranges of slots, first to last, in which a NaN is no fault of the learner's.
  std::vector<std::pair<int, int>> unwatched;

  [[nodiscard]] bool watches(int slot) const {
    return std::ranges::none_of(
        unwatched, [&](const auto& one) { return one.first <= slot && slot < one.second; });
  }
};

struct Compiled {
  Bound bound;
  std::shared_ptr<const Findings> findings;
  std::vector<double> parameter_values;  ///< in the last round. That of an array is NaN.
  /// Those that are the same in every round, over L. Of a loss: its value at the centre. Of a whole
  /// round: one for each of `Findings::tally_slots`, which is 0 where that is a slot.
  std::vector<double> known_losses;
};

/// Holds what has been compiled. The cells of a sweep differ only in numbers, and share code unless
/// a number shapes it.
class Cache;
std::shared_ptr<Cache> make_cache();

}  // namespace cabsim::formula
