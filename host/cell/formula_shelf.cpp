#include "host/cell/formula_shelf.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "host/study/arrays.hpp"
#include "host/study/line_origins.hpp"
#include "host/support/hash.hpp"
#include "host/support/text.hpp"
#include "host/system/files.hpp"
#include "kernels/formula/traits.hpp"

namespace cabsim {
namespace {

/// A number for a learner's key, such as `delta`, also sets a catalogue parameter of that name.
const Node* key_or_default(Combination& given, const Node& usual) {
  const Key* key = keys::named(usual.parameter_name());
  const Node* value = key != nullptr && key->home == keys::learner ? given.peek(*key) : nullptr;
  return value != nullptr && value->kind == Node::Kind::number ? given.get(*key) : &usual;
}

}  // namespace

std::shared_ptr<const formula::Script> FormulaShelf::parse(const Node& text) {
  auto& script = scripts_[&text];
  if (script) return script;
  const MarkedText marked = take_off_marks(text.as_text());
  const auto place = [text, marked](std::size_t offset) {
    const auto line = std::ranges::count(std::string_view(marked.text).substr(0, offset), '\n');
    const std::string& origin = marked.origins.at(static_cast<std::size_t>(line));
    if (!origin.empty()) return origin;
    return marked.text == text.text ? text.place_of_byte(offset)
                                    : text.place + ": " + printable(text.key);
  };
  return script = formula::parse({marked.text, place});
}

std::shared_ptr<const formula::Script> FormulaShelf::parse_if_given(const Node* text) {
  if (text == nullptr) return nullptr;
  if (text->kind != Node::Kind::number) return parse(*text);
  auto& script = scripts_[text];
  if (!script) {
    script = formula::parse(
        {fmt::format("{}", text->as_number(-1e300, 1e300)),
         [place = text->place + ": " + text->key](std::size_t /*offset*/) { return place; }});
  }
  return script;
}

std::shared_ptr<const formula::Bound> FormulaShelf::keep(formula::Bound bound) {
  auto& twin = twins_[bound.code];
  if (!twin) twin = codes_.try_emplace(digest_of(*bound.code), bound.code).first->second;
  bound.code = twin;
  auto& kept = bounds_[{bound.code.get(), bound.digest}];
  if (!kept) kept = std::make_shared<const formula::Bound>(std::move(bound));
  return kept;
}

formula::Parameter FormulaShelf::read_parameter(std::string name, const Node& value) {
  if (value.kind == Node::Kind::text) return {std::move(name), 0, parse(value)};
  if (value.kind == Node::Kind::table) {
    auto& array = arrays_[&value];
    if (!array) array = std::make_shared<const formula::Array>(read_array(value));
    return {std::move(name), 0, nullptr, array};
  }
  value.expect(Node::Kind::number,
               "a number, a formula in quotes, or an array such as { value = [1, 2] }");
  return {std::move(name), value.as_number(-1e300, 1e300)};
}

formula::Array FormulaShelf::read_array(const Node& table) {
  table.expect_keys({"value", "file"});
  if (table.items.size() != 1)
    table.refuse("an array has either `value` or `file`",
                 R"(write { value = [1, 2] } or { file = "A.csv" })");
  const Node& given = table.items.front();
  if (given.key == "value") return array_in_list(given);
  if (!files.contains(given.as_text()))
    files[given.text] =
        read_file(path_named(given, directory_), std::size_t{64} * limits::formula_array);
  return array_in_text(files.at(given.text), printable(given.text));
}

std::vector<formula::Parameter> FormulaShelf::read_parameters(
    Combination& given, const Node& table, const Scripts& users,
    std::string (*obstacle)(const std::string&), const Node* defaults) {
  std::map<std::string, Combination::Entry*> written;
  std::vector<formula::Parameter> all;
  for (Combination::Entry* entry : given.parameters_of(table)) {
    const Node& value = *entry->value;
    const std::string name = value.parameter_name();
    if (!is_identifier(name))
      value.refuse("this is no name for a formula", "use ASCII letters, digits and _");
    if (const std::string cause = obstacle(name); !cause.empty())
      value.refuse(cause + ", and cannot be a parameter", "choose another name");
    written[name] = entry;
    all.push_back(read_parameter(name, value));
  }
  std::set<std::string> needed;
  Scripts waiting = defaults == nullptr ? users : Scripts{};
  const auto need = [&](const formula::Parameter& one) {
    if (needed.insert(one.name).second) waiting.push_back(one.script);
  };
  for (const Node& usual :
       defaults != nullptr ? std::span(defaults->items) : std::span<const Node>{}) {
    const std::string name = usual.parameter_name();
    if (!written.contains(name)) all.push_back(read_parameter(name, *key_or_default(given, usual)));
    need(*std::ranges::find(all, name, &formula::Parameter::name));
  }
  while (!waiting.empty()) {
    const auto user = waiting.back();
    waiting.pop_back();
    for (const formula::Parameter& one : all) {
      if (user && user->names_read.contains(one.name)) need(one);
    }
  }
  std::erase_if(all, [&](const formula::Parameter& one) { return !needed.contains(one.name); });
  for (auto& [name, entry] : written) entry->used = entry->used || needed.contains(name);
  return all;
}

std::string digest_of(const FormulaShelf::Scripts& scripts,
                      const std::vector<formula::Parameter>& parameters) {
  Hasher hasher;
  for (const auto& script : scripts) hasher.add_field(script ? script->source.text : "");
  std::map<std::string, std::string> by_name;
  for (const formula::Parameter& one : parameters) {
    std::string& text = by_name[one.name] =
        one.script ? one.script->source.text : fmt::format("{}", one.number);
    if (!one.array) continue;
    Hasher of_numbers;
    of_numbers.add_numbers(one.array->numbers);
    text = fmt::format("[{}] {}", fmt::join(one.array->shape, ", "), of_numbers.digest());
  }
  for (const auto& [name, text] : by_name) hasher.add_field(name + "=" + text);
  return hasher.digest();
}

std::string digest_of(const formula::Code& code) {
  std::vector<double> words(code.sizes.begin(), code.sizes.end());
  const auto add = [&](auto... numbers) { (words.push_back(static_cast<double>(numbers)), ...); };
  const auto add_register = [&](const formula::Register& one) {
    add(one.area, one.offset, one.size, one.is_wide);
  };
  add(code.probes, code.state.numbers, code.state.vectors);
  Hasher hasher;
  for (const auto& section : code.sections) {
    add(section.size());
    for (const formula::Instruction& one : section) {
      const auto& [rows, columns, inner, first, row_step, column_step] = one.sizes;
      hasher.add_field(formula::traits_of(one.op).title);
      add(rows, columns, inner, first, row_step, column_step, one.in.size());
      add_register(one.out);
      add_register(one.extra);
      std::ranges::for_each(one.in, add_register);
    }
  }
  hasher.add_numbers(words);
  return hasher.digest();
}

std::vector<NamedNumber> named_values(const std::vector<formula::Parameter>& parameters,
                                      const std::vector<double>& values) {
  std::vector<NamedNumber> named;
  named.reserve(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) named.push_back({parameters[i].name, values[i]});
  return named;
}

}  // namespace cabsim
