#include "host/support/spelling.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/support/text.hpp"

namespace cabsim {
namespace {

/// Insertions, deletions, substitutions and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                             cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

/// In lower case, without what joins words, and with each doubled letter once.
std::string letters_of(std::string_view word) {
  std::string letters;
  for (const char letter : lowercase(word.substr(0, 64))) {
    const bool is_doubled = letters.ends_with(letter) && letter >= 'a' && letter <= 'z';
    if (!is_doubled && letter != '_' && letter != ' ' && (letter != '-' || letters.empty()))
      letters += letter;
  }
  return letters;
}

std::string digits_of(std::string letters) {
  std::erase_if(letters, [](char letter) { return letter < '0' || letter > '9'; });
  return letters;
}

/// Short words lie close to words that mean something else: sinh to sin, and sqr to sqrt. So do
/// words that differ in a digit or in their first letter: log2 and log, bound and round.
bool is_slip_for(const std::string& typed, const std::string& known) {
  if (known.size() >= 3 && (typed == known || typed == known + 's')) return true;
  if (typed.size() < 4 || !known.starts_with(typed.front()) || digits_of(typed) != digits_of(known))
    return false;
  const std::size_t distance = edit_distance(typed, known);
  if (typed.size() >= 6) return distance <= (typed.size() >= 10 ? 2 : 1);
  return distance == 1 &&
         (typed.size() < known.size() || std::ranges::is_permutation(typed, known));
}

}  // namespace

std::optional<std::string> nearest(std::string_view word,
                                   const std::vector<std::string>& candidates) {
  const std::string typed = letters_of(word);
  std::optional<std::string> found;
  for (const std::string& candidate : candidates) {
    if (lowercase(candidate) == lowercase(word) && word.size() > 1) return candidate;
    if (found == candidate || !is_slip_for(typed, letters_of(candidate))) continue;
    if (found) return std::nullopt;
    found = candidate;
  }
  return found;
}

std::string list_choices(const std::vector<std::string>& candidates) {
  constexpr std::size_t most = 40;
  const auto shown = static_cast<std::ptrdiff_t>(std::min(candidates.size(), most));
  return printable(fmt::format("use one of: {}{}",
                               fmt::join(candidates.begin(), candidates.begin() + shown, ", "),
                               candidates.size() > most ? ", …" : ""));
}

std::string suggest(std::string_view word, const std::vector<std::string>& candidates) {
  const auto meant = nearest(word, candidates);
  return meant ? fmt::format("did you mean {}?", in_quotes(*meant)) : list_choices(candidates);
}

}  // namespace cabsim
