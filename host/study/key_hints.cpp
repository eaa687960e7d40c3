#include "host/study/key_hints.hpp"

#include <algorithm>
#include <map>

#include "host/study/keys.hpp"
#include "host/support/spelling.hpp"
#include "host/support/text.hpp"

namespace cabsim {

std::string suggest_key(const std::string& key, const std::vector<std::string>& known) {
  static const std::map<std::string, const Key*> other_names{{"seed", &keys::base_seed},
                                                             {"random_seed", &keys::base_seed},
                                                             {"random_state", &keys::base_seed},
                                                             {"trials", &keys::seeds},
                                                             {"runs", &keys::seeds},
                                                             {"repetitions", &keys::seeds},
                                                             {"t", &keys::horizon},
                                                             {"rounds", &keys::horizon},
                                                             {"steps", &keys::horizon},
                                                             {"iterations", &keys::horizon},
                                                             {"d", &keys::dimension},
                                                             {"dim", &keys::dimension},
                                                             {"label", &keys::label_column},
                                                             {"exclude", &keys::exclude_columns},
                                                             {"params", &keys::learner_parameters}};
  const auto other = other_names.find(key);
  if (other == other_names.end()) return suggest(key, known);
  const std::string& meant = other->second->name;
  if (std::ranges::count(known, meant) > 0) return "did you mean " + in_quotes(meant) + "?";
  return list_choices(known);
}

}  // namespace cabsim
