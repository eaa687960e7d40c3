#include "host/plan/formula_shelf.hpp"

#include <fmt/format.h>

#include <set>

#include "host/support/hash.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

std::vector<int> words_of(const formula::Code& code) {
  std::vector<int> words{code.probes ? 1 : 0};
  for (const math::Extent& area : code.layout.areas)
    words.insert(words.end(), {area.numbers, area.vectors});
  for (const auto& section : code.sections) {
    words.push_back(static_cast<int>(section.size()));
    for (const formula::Instruction& one : section) {
      words.insert(words.end(), {static_cast<int>(one.op), one.vectors, one.call, one.out});
      words.insert(words.end(), std::begin(one.in), std::end(one.in));
    }
  }
  return words;
}

/// A number for a learner's key, such as `delta`, also sets a catalogue parameter of that name.
const Node* key_or_default(Combination& given, const Node& usual) {
  const Key* key = keys::named(usual.parameter_name());
  const Node* value = key != nullptr && key->home == keys::learner ? given.peek(*key) : nullptr;
  return value != nullptr && value->kind == Node::Kind::number ? given.get(*key) : &usual;
}

}  // namespace

std::shared_ptr<const formula::Script> FormulaShelf::parse(const Node& text) {
  auto& script = scripts_[&text];
  if (!script) {
    script = formula::parse(
        {text.as_text(), [text](std::size_t offset) { return text.place_of_byte(offset); }});
  }
  return script;
}

std::shared_ptr<const formula::Bound> FormulaShelf::keep(formula::Bound bound) {
  bound.code = codes_.try_emplace(words_of(*bound.code), bound.code).first->second;
  Hasher hasher;
  hasher.add_numbers(bound.constants);
  auto& kept = bounds_[{bound.code.get(), hasher.digest()}];
  if (!kept) kept = std::make_shared<const formula::Bound>(std::move(bound));
  return kept;
}

formula::Parameter FormulaShelf::read_parameter(std::string name, const Node& value) {
  if (value.kind == Node::Kind::text) return {std::move(name), 0, parse(value)};
  value.expect(Node::Kind::number, "a number, a formula in quotes, or a list of these");
  return {std::move(name), value.as_number(-1e300, 1e300)};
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
  for (const formula::Parameter& one : parameters)
    by_name[one.name] = one.script ? one.script->source.text : fmt::format("{}", one.number);
  for (const auto& [name, text] : by_name) hasher.add_field(name + "=" + text);
  return hasher.digest();
}

std::string digest_of(const formula::Code& code) {
  const std::vector<int> words = words_of(code);
  Hasher hasher;
  hasher.add_numbers(std::vector<double>(words.begin(), words.end()));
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
