// What a learner and an environment have in common: they draw, and the names that their `start`
// sets last.
#pragma once

#include "cabsim/math/philox.hpp"
#include "host/formula/graph/form.hpp"
#include "host/formula/language/translator.hpp"
#include "host/formula/text.hpp"

namespace cabsim::formula {

class Actor : public Translator {
 public:
  /// Returns 0, or NaN after an error. The script may be null.
  Value follow_start(const Script* start);

  enum class Slots : std::uint8_t {
    /// As stored runs fix it for a learner alone: numbers by name, with two slots for one that is
    /// only added to, then vectors of length d, and then all else.
    by_kind,
    at_end,
    none  ///< each stays as `start` left it, behind a mark
  };
  /// Names that `start` has set get slots, unless they stay the same for the whole cell.
  void keep_names(const std::vector<const Script*>& later, Slots slots);
  /// At the end of the round.
  void store_names();

  /// The values of the names that a round may change, in a fixed order.
  std::vector<Value*> changing_values();
  /// Those that change come in the same order.
  [[nodiscard]] std::vector<Lasting> lasting_slots() const;
  /// What is kept, and yet is the same in every round.
  std::vector<Value> steady;

 protected:
  /// `drawer` is that of the rounds.
  Actor(Form& form, Assumptions& assumptions, int dimension,
        const std::vector<Parameter>& parameters, int first_input, math::Drawer drawer);

  Term call_draw(const Invocation& call);
  virtual Value draw(Op kind, int size, const Site& site);
  void check_use(const Term& term, const Site& site) const override;
  [[nodiscard]] bool is_at_start() const { return is_at_start_; }

  Form& built;
  math::Drawer stream;

 private:
  int slot_for(const Term& leaf, const std::optional<Shape>& group, bool is_sum);
  void refuse_new_definitions(const Script& script) const;

  bool is_at_start_ = false;
  std::map<std::string, Term> kept_;
};

}  // namespace cabsim::formula
