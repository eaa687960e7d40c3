#include "host/losses/data_options.hpp"

#include <fmt/format.h>

#include "host/study/toml_writer.hpp"

namespace cabsim {
namespace {

ColumnName column_name(const Node& node) {
  const std::string place = node.place + ": " + node.key;
  if (node.kind == Node::Kind::number && node.number == 0)
    node.refuse("columns are counted from 1",
                "add 1, or for the column named 0 write \"0\" in quotes");
  if (node.kind == Node::Kind::number)
    return {.number = node.as_count(1, 2 * limits::dimension), .place = place};
  return {.name = node.as_text(), .place = place};
}

std::vector<ColumnName> column_names(const Node* node) {
  std::vector<ColumnName> names;
  for (const Node& item : listed(node)) names.push_back(column_name(item));
  return names;
}

std::optional<std::string> class_name(const Node* node) {
  if (node == nullptr) return std::nullopt;
  if (node->kind == Node::Kind::number) return fmt::format("{}", node->number);
  return node->kind == Node::Kind::flag ? node->spelling() : node->as_text();
}

}  // namespace

DataOptions read_data_options(LossDraft& draft, std::string& identity) {
  Combination& given = draft.keys;
  const LossEntry& loss = *draft.spec.entry;
  const auto option = [&](const Key& key) {
    const Node* node = given.get(key);
    // As TOML, in which the column 2 is not the column "2".
    identity += node != nullptr ? toml_lines({.items = {*node}}) : "";
    return node;
  };
  const auto choice = [&](const Key& key) {
    option(key);
    return given.choice(key);
  };
  DataOptions options{.labelled = loss.needs_labels == nullptr || loss.needs_labels(draft),
                      .form = loss.rows,
                      .corrections = draft.spec.corrections};
  identity += fmt::format("\n{} {}", options.labelled, static_cast<int>(options.form));
  options.normalize = choice(keys::normalize);
  options.drops_missing = choice(keys::missing) == "drop";
  options.encodes_categories = choice(keys::categories) == "one-hot";
  options.excluded = column_names(option(keys::exclude_columns));
  options.kept = column_names(option(keys::keep_columns));
  if (const Node* label = option(keys::label_column)) options.label = column_name(*label);
  if (const Node* header = option(keys::header)) options.header = header->as_flag();
  if (const Node* intercept = option(keys::intercept)) options.intercept = intercept->as_flag();
  if (const Node* base = option(keys::index_base))
    options.index_base = base->as_count(keys::index_base);
  if (const Node* dimension = option(keys::dimension))
    options.dimension = dimension->as_count(keys::dimension);
  if (!options.labelled) return options;
  options.positive_class = class_name(option(keys::positive_class));
  options.negative_class = class_name(option(keys::negative_class));
  if (options.negative_class && !options.positive_class)
    given.get(keys::negative_class)->refuse("it needs a class to be against", "add positive_class");
  return options;
}

}  // namespace cabsim
