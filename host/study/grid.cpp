#include "host/study/grid.hpp"

#include <fmt/format.h>

#include <set>

#include "host/study/keys.hpp"
#include "host/support/text.hpp"

namespace cabsim {

const Node* Combination::get(std::string_view key) {
  for (Entry& entry : entries_) {
    if (entry.written->key != key) continue;
    entry.used = true;
    return entry.value;
  }
  return nullptr;
}

const Node& Combination::require(std::string_view key, const Node& table,
                                 const std::string& example) {
  const Node* value = get(key);
  if (value == nullptr)
    table.refuse(std::string(key) + " is missing", "add a line such as " + example);
  return *value;
}

double Combination::number(std::string_view key, double fallback, double least, double most) {
  const Node* value = get(key);
  return value == nullptr ? fallback : value->as_number(least, most);
}

std::string Combination::choice(std::string_view key, const std::vector<std::string>& choices) {
  const Node* value = get(key);
  return value == nullptr ? choices.front() : value->as_choice(choices);
}

bool is_axis(const Node& written) {
  if (written.kind != Node::Kind::list) return false;
  return !keys::takes_a_list(written.key) ||
         (!written.items.empty() && written.items.front().kind == Node::Kind::list);
}

double grid_size(const std::vector<const Node*>& written) {
  double size = 1;
  for (const Node* node : written) {
    if (!is_axis(*node)) continue;
    if (node->items.empty()) node->refuse("the list is empty", "give at least one value");
    std::set<std::string> seen;
    for (const Node& item : node->items) {
      const std::string value = item.kind == Node::Kind::number ? fmt::format("{}", item.number)
                                : node->key == "data"           ? item.spelling()
                                                                : lowercase(item.spelling());
      if (!seen.insert(value).second)
        item.refuse(in_quotes(value) + " is in the list twice", "remove one");
    }
    size *= static_cast<double>(node->items.size());
  }
  return size;
}

void each_combination(const std::vector<const Node*>& written,
                      const std::function<void(Combination&)>& visit) {
  const auto count = static_cast<std::size_t>(grid_size(written));
  for (std::size_t index = 0; index < count; ++index) {
    std::vector<Combination::Entry> entries;
    std::size_t stride = count;
    for (const Node* node : written) {
      if (is_axis(*node)) stride /= node->items.size();
      entries.push_back(
          {node, is_axis(*node) ? &node->items[index / stride % node->items.size()] : node});
    }
    Combination combination(std::move(entries));
    visit(combination);
  }
}

}  // namespace cabsim
