// Hints for a word that is not known. A wrong hint is worse than none, since whoever follows it
// gets a run of something else.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cabsim {

/// The one candidate that `word` is a slip of the fingers for.
std::optional<std::string> nearest(std::string_view word,
                                   const std::vector<std::string>& candidates);

/// "use one of: …"
std::string list_choices(const std::vector<std::string>& candidates);

/// "did you mean …?", or the list of choices.
std::string suggest(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace cabsim
