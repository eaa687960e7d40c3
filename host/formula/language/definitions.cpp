// A call of a function that a text defines is written out where it stands.
#include <fmt/format.h>

#include <algorithm>

#include "host/formula/language/translator.hpp"
#include "host/support/text.hpp"

namespace cabsim::formula {
namespace {

std::string usage_of(const Statement& definition) {
  std::string names;
  for (const Expression& one : definition.targets)
    names += (names.empty() ? "" : ", ") + one.keyword;
  return fmt::format("{}({})", definition.name, names);
}

}  // namespace

Term Translator::call_defined(const Statement& definition, bool is_shipped,
                              const Invocation& call) {
  if (std::ranges::count(frames_, &definition, &Frame::definition) > 0)
    call.site.refuse(call.name + " calls itself", "write the recursion as a loop");
  Signature signature{0, definition.targets.size(), usage_of(definition)};
  for (const Expression& one : definition.targets) signature.keywords.push_back(one.keyword);
  signature.check(call);

  std::vector<Term> values;
  for (const Expression& one : definition.targets) {
    const std::size_t k = values.size();
    const Argument* argument = call.optional(k, one.keyword);
    const bool is_given = k < call.arguments.size() || call.keywords.contains(one.keyword);
    if (!is_given && one.kind == Expression::Kind::absent)
      call.site.refuse(fmt::format("{} lacks its argument {}", call.name, one.keyword),
                       "write " + signature.usage);
    const Meanwhile outside(frames_, {});
    values.push_back(!is_given             ? Term{evaluate(one)}
                     : argument != nullptr ? Term{*argument}
                                           : Term{});
  }

  std::vector<Frame> frames = frames_;
  frames.push_back({&definition, is_shipped});
  const Meanwhile within(frames_, std::move(frames));
  const Meanwhile deeper(depth_, depth_ + 1);
  auto callers_result = path.variables.extract(result_variable);
  const bool played_at_callers_jumps = std::exchange(path.played_at_jumps, true);
  for (std::size_t k = 0; k < values.size(); ++k)
    define(definition.targets[k].keyword, values[k], call.site);
  try {
    follow(definition.body);
  } catch (const Mismatch& error) {
    throw Mismatch(
        fmt::format("{}\n  called at {}", error.what(), call.site.source->place(call.site.offset)));
  }

  const auto result = path.variables.extract(result_variable);
  if (result && !result.mapped().term.is_none() && !path.has_jumped) {
    definition.site.refuse(call.name + " may end without `return`",
                           "return a value on its last line");
  }
  for (const std::string& name : definition.assigned) path.variables.erase(variable_named(name));
  path.variables.insert(std::move(callers_result));
  path[jump_variable] = graph.literal(no_jump);
  path.has_jumped = false;
  path.has_played = path.has_played && path.played_at_jumps;
  path.played_at_jumps = played_at_callers_jumps;
  return result ? result.mapped().term : Term{};
}

}  // namespace cabsim::formula
