#include "host/study/node.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "cabsim/error.hpp"
#include "host/study/key_hints.hpp"
#include "host/study/keys.hpp"
#include "host/support/spelling.hpp"
#include "host/support/text.hpp"

namespace cabsim {

namespace {

/// A whole number that came through logarithms, as np.geomspace's do, is off in its last digits.
double without_rounding_error(double number) {
  const double whole = std::round(number);
  return std::abs(number - whole) <= 1e-14 * whole ? whole : number;
}

}  // namespace

std::string canonical_key(std::string_view key) {
  std::string result = lowercase(trim(key));
  std::ranges::replace_if(result, [](char c) { return c == '-' || c == ' '; }, '_');
  return result;
}

std::span<const Node> listed(const Node* node) {
  if (node == nullptr) return {};
  return node->kind == Node::Kind::list ? std::span(node->items) : std::span(node, 1);
}

std::string Node::place_of_byte(std::size_t offset) const {
  if (position.document) {
    const TextPosition at = position.of_byte(text, offset);
    return fmt::format("{}:{}:{}: {}", place.substr(0, place.rfind(':')), at.line, at.column,
                       printable(key));
  }
  const std::string_view before = std::string_view(text).substr(0, offset);
  return fmt::format("{}: {}, line {}, column {}", place, printable(key),
                     1 + std::ranges::count(before, '\n'),
                     1 + display_width(before.substr(before.rfind('\n') + 1)));
}

const Node* Node::find(std::string_view wanted) const {
  const auto found = std::ranges::find(items, wanted, &Node::key);
  return found == items.end() ? nullptr : &*found;
}

double Node::meant_number() const {
  const Key* rules = keys::named(key);
  return rules != nullptr && rules->type == Key::Type::count ? without_rounding_error(number)
                                                             : number;
}

std::string Node::spelling() const {
  if (kind == Kind::flag) return number != 0 ? "true" : "false";
  if (kind == Kind::number)
    return integer ? std::to_string(*integer) : fmt::format("{}", meant_number());
  if (kind == Kind::text) return text;
  std::vector<std::string> parts;
  parts.reserve(items.size());
  for (const Node& item : items) {
    parts.push_back(kind == Kind::table ? item.key + " = " + item.spelling() : item.spelling());
  }
  const std::string inside = fmt::format("{}", fmt::join(parts, ", "));
  return kind == Kind::list ? "[" + inside + "]" : "{" + inside + "}";
}

void Node::refuse(const std::string& cause, const std::string& fix) const {
  throw InputError(key.empty() ? place : place + ": " + printable(key), cause, fix);
}

void Node::expect(Kind wanted, const std::string& example) const {
  constexpr std::array names{"true or false", "a number", "a text", "a list", "a table"};
  if (kind == wanted) return;
  refuse(fmt::format("{} is {}, and {} is needed", in_quotes(spelling()),
                     names.at(static_cast<std::size_t>(kind)),
                     names.at(static_cast<std::size_t>(wanted))),
         "write " + example);
}

void Node::expect_keys(const std::vector<std::string>& known) const {
  for (const Node& item : items) {
    if (std::ranges::find(known, item.key) != known.end()) continue;
    if (const auto home = keys::home_of(item.key); home) {
      item.refuse("this key does not belong here", "move it " + *home);
    }
    item.refuse("unknown key", suggest_key(item.key, known));
  }
}

bool Node::as_flag() const {
  expect(Kind::flag, "true or false, without quotes");
  return number != 0;
}

const std::string& Node::as_text() const {
  expect(Kind::text, "one text, in quotes");
  if (text.find('\0') != std::string::npos) refuse("the text has a NUL character", "remove it");
  return text;
}

double Node::as_number(double least, double most) const {
  expect(Kind::number, "one number, without quotes");
  if (std::isnan(number) || number < least || number > most) {
    refuse(spelling() + " is out of range",
           fmt::format("use a number from {:g} to {:g}", least, most));
  }
  return number;
}

std::uint64_t Node::as_count(std::uint64_t least, std::uint64_t most) const {
  expect(Kind::number, "one whole number, without quotes");
  const std::string fix = fmt::format("use a whole number from {} to {}", least, most);
  const double whole = without_rounding_error(number);
  if (whole != std::floor(whole)) refuse(spelling() + " is not a whole number", fix);
  if (number < 0 || (!integer && number > 0x1p53)) refuse(spelling() + " is out of range", fix);
  const auto count =
      integer ? static_cast<std::uint64_t>(*integer) : static_cast<std::uint64_t>(whole);
  if (count < least || count > most) refuse(spelling() + " is out of range", fix);
  return count;
}

std::uint64_t Node::as_count(const Key& rules) const {
  return as_count(static_cast<std::uint64_t>(rules.least),
                  std::min<std::uint64_t>(static_cast<std::uint64_t>(rules.most), INT64_MAX));
}

std::string Node::as_choice(const std::vector<std::string>& choices) const {
  expect(Kind::text, fmt::format("one of \"{}\"", fmt::join(choices, "\", \"")));
  for (const std::string& choice : choices) {
    if (canonical_key(choice) == canonical_key(text)) return choice;
  }
  refuse("unknown name " + in_quotes(text), suggest(lowercase(text), choices));
}

std::vector<double> Node::as_vector(int dimension, double least, double most) const {
  expect(Kind::list, "a list with a number for each dimension, such as [1, 0.5]");
  if (std::cmp_not_equal(items.size(), dimension)) {
    refuse(fmt::format("the list has {}, and the dimension is {}", count_of(items.size(), "number"),
                       dimension),
           "give one number for each dimension");
  }
  std::vector<double> values;
  values.reserve(items.size());
  for (const Node& item : items) values.push_back(item.as_number(least, most));
  return values;
}

}  // namespace cabsim
