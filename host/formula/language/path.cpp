#include "host/formula/language/path.hpp"

#include <algorithm>

namespace cabsim::formula {
namespace {

using Sure = Variable::Sure;

Variable merged(Value condition, const Variable& then, Variable otherwise) {
  otherwise.sure = std::min(then.sure, otherwise.sure);
  otherwise.is_conditional = otherwise.is_conditional || then.is_conditional;
  each_leaf(
      [&](Term& second, const Term& first) {
        second.value = where(condition, first.value, second.value);
        second.is_condition = second.is_condition && first.is_condition;
      },
      otherwise.term, then.term);
  return otherwise;
}

}  // namespace

void Path::settle_jumps(Sure sure) {
  for (auto& [name, variable] : variables) {
    if (variable.sure == Sure::unless_jumped && name != result_variable) variable.sure = sure;
  }
}

Path merge(Value condition, const Path& then, Path otherwise,
           const std::function<std::optional<bool>()>& decide) {
  const Variable missing{.sure = Sure::no};
  for (const auto& [name, first] : then.variables) otherwise.variables.try_emplace(name, missing);
  for (auto& [name, second] : otherwise.variables) {
    const auto found = then.variables.find(name);
    const Variable& first = found != then.variables.end() ? found->second : missing;
    const bool has_first = first.sure != Sure::no;
    const bool has_second = second.sure != Sure::no;
    // What follows a jump is not reached from it, and a result counts only after `return`.
    const bool is_excused = name == result_variable ? has_first != has_second
                                                    : (has_first && otherwise.has_jumped) ||
                                                          (has_second && then.has_jumped);
    if (has_first && has_second && first.term.is_shaped_like(second.term)) {
      second = merged(condition, first, second);
    } else if (is_excused) {
      if (!has_second || (has_first && otherwise.has_jumped)) second = first;
      second.sure = Sure::unless_jumped;
    } else if (const auto holds = has_first || has_second ? decide() : std::nullopt) {
      if (*holds) second = first;
      second.is_conditional = true;
    } else if (name == result_variable && has_first) {
      condition.graph().site.refuse(
          "the function returns " + first.term.type() + " or " + second.term.type(),
          "return one shape everywhere");
    } else {
      second = missing;
    }
  }
  for (const auto& [op, count] : then.calls)
    otherwise.calls[op] = std::max(otherwise.calls[op], count);
  otherwise.has_played =
      (then.has_played || then.has_jumped) && (otherwise.has_played || otherwise.has_jumped);
  otherwise.has_jumped = otherwise.has_jumped && then.has_jumped;
  otherwise.played_at_jumps = otherwise.played_at_jumps && then.played_at_jumps;
  return otherwise;
}

}  // namespace cabsim::formula
