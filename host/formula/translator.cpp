#include "host/formula/translator.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "host/support/limits.hpp"
#include "host/support/mismatch.hpp"
#include "host/support/spelling.hpp"
#include "host/support/text.hpp"

namespace cabsim::formula {
namespace {

std::vector<std::string> function_names() {
  std::vector<std::string> names = pure_function_names();
  for (const auto& [name, op] : learner_functions) names.push_back(name);
  return names;
}

/// What other languages call things. Each fix gives the same value.
const std::map<std::string, const char*> foreign_names{{"ln", "write log"},
                                                       {"log2", "write log(x) / log(2)"},
                                                       {"log10", "write log(x) / log(10)"},
                                                       {"ceil", "write -floor(-x)"},
                                                       {"square", "write x**2"},
                                                       {"pow", "write a ** b"},
                                                       {"maximum", "write max"},
                                                       {"minimum", "write min"},
                                                       {"clamp", "write clip"},
                                                       {"mean", "write sum(x) / d"},
                                                       {"len", "write d"},
                                                       {"tanh", "write 1 - 2 / (1 + exp(2 * x))"},
                                                       {"pi", "write 3.141592653589793"},
                                                       {"true", "write True"},
                                                       {"false", "write False"}};

std::string suggest_name(const std::string& name, const std::vector<std::string>& known) {
  const auto foreign = foreign_names.find(name);
  return foreign != foreign_names.end() ? foreign->second : suggest(name, known);
}

/// The value with `t` replaced by a number.
Value at_time(Value root, double time) {
  Graph& graph = root.graph();
  std::map<int, Value> fixed;
  for (const Value node : graph.needed_for({&root, 1}, Level::timed)) {
    Value& result = fixed[node.id()] = node;
    if (node->level != Level::timed) continue;
    std::vector<Value> operands;
    for (const Value operand : node->operands) operands.push_back(fixed.at(operand.id()));
    result = node->op == Op::input ? graph.constant({time}, false) : graph.remake(node, operands);
  }
  return fixed.at(root.id());
}

}  // namespace

Value coordinate_numbers(Graph& graph) {
  std::vector<double> numbers(static_cast<std::size_t>(graph.dimension()));
  std::iota(numbers.begin(), numbers.end(), 1.0);
  return graph.constant(std::move(numbers), true);
}

Translator::Translator(Graph& nodes, std::vector<Parameter> parameters)
    : graph(nodes), path{.is_taken = nodes.literal(1)}, parameters_(std::move(parameters)) {}

std::string Translator::obstacle_to_defining(const std::string& name) const {
  if (given.contains(name)) return in_quotes(name) + " is given by cabsim";
  if (std::ranges::count(function_names(), name) > 0) return in_quotes(name) + " is a function";
  return "";
}

void Translator::follow(std::span<const Statement> statements) {
  for (const Statement& statement : statements) {
    if (statement.kind == Statement::Kind::assignment) {
      assign(statement);
    } else if (statement.kind == Statement::Kind::branch) {
      branch(statement);
    } else if (statement.kind == Statement::Kind::loop) {
      loop(statement);
    } else {
      evaluate(statement.value);
      const bool is_call = statement.value.kind == Expression::Kind::call;
      if (!is_call || (statement.value.name != "play" && statement.value.name != "gradient"))
        statement.site.refuse("this line's value is not used", "assign it to a name with =");
    }
  }
}

void Translator::define(const Statement& statement, const Term& term) {
  if (const std::string obstacle = obstacle_to_defining(statement.name); !obstacle.empty())
    statement.site.refuse(obstacle + ", and cannot be assigned", "choose another name");
  if (std::ranges::count(parameters_, statement.name, &Parameter::name) > 0) {
    statement.site.refuse(in_quotes(statement.name) + " is a parameter, and cannot be assigned",
                          "copy it to another name, and change that");
  }
  Variable& variable = path.variables[statement.name];
  if (variable.kept_type.empty() || variable.kept_type == term.type()) {
    static_cast<Term&>(variable) = term;
    variable.is_sure = true;
    return;
  }
  statement.site.refuse(fmt::format("{} is {} in `start`, and here it becomes {}", statement.name,
                                    variable.kept_type, term.type()),
                        "keep its type: a vector starts as zeros(), and a number as 0");
}

void Translator::assign(const Statement& statement) {
  if (statement.operation.empty()) {
    define(statement, evaluate(statement.value));
    return;
  }
  Argument old{look_up(statement.name, statement.site), statement.site};
  const Argument change = evaluate(statement.value);
  if (const auto sum = path.variables.find(statement.name);
      sum != path.variables.end() && sum->second.total)
    old.value = sum->second.value;
  define(statement, call({graph, statement.site, statement.operation, {old, change}}));
}

void Translator::branch(const Statement& statement) {
  const Argument test = evaluate(statement.value);
  const Value condition = test.condition("`if`");
  if (condition->is_vector) {
    test.site.refuse("`if` needs one condition, and this is one for each coordinate",
                     "use where(condition, a, b), or test a norm");
  }
  Path then = path;
  path.is_taken = then.is_taken * condition;
  follow(statement.body);
  std::swap(then, path);
  const Value was_taken = path.is_taken;
  path.is_taken = was_taken * (1 - condition);
  follow(statement.otherwise);

  graph.site = statement.site;
  path.is_taken = was_taken;
  path.has_played = path.has_played && then.has_played;
  for (const auto& [op, count] : then.draws) path.draws[op] = std::max(path.draws[op], count);
  for (auto& [name, variable] : path.variables) {
    if (!then.variables.contains(name)) variable.is_sure = false;
  }
  for (const auto& [name, first] : then.variables) {
    const auto [entry, is_new] = path.variables.try_emplace(name, first);
    Variable& merged = entry->second;
    merged.is_sure = merged.is_sure && first.is_sure && !is_new && merged.type() == first.type();
    if (merged.is_sure) merged.value = where(condition, first.value, merged.value);
  }
  steps_ += then.variables.size() / 8;
}

void Translator::loop(const Statement& statement) {
  const Argument given_count = evaluate(statement.value);
  const Value count = given_count.number("range");
  if (count->level > Level::constant) {
    given_count.site.refuse("a loop's count must be the same in every round and seed",
                            "use a number, d, T or a parameter, and put the body under an `if`");
  }
  const double turns = count->values.front();
  if (turns != std::floor(turns) || turns < 0 || turns > limits::formula_turns) {
    given_count.site.refuse(
        fmt::format("the loop's count is {}", turns),
        fmt::format("use a whole number from 0 to {}; floor(x) gives one", limits::formula_turns));
  }
  for (int turn = 0; turn < turns; ++turn) {
    define(statement, {graph.literal(turn)});
    follow(statement.body);
    refuse_if_too_large(graph, statement.site, ++steps_);
  }
}

Argument Translator::evaluate(const Expression& expression) {
  const Site& site = expression.site;
  refuse_if_too_large(graph, site, ++steps_);
  if (expression.kind == Expression::Kind::number)
    return {{graph.literal(expression.number)}, site};
  if (++depth_ > 2 * limits::formula_depth)
    site.refuse("parameters refer to each other too deeply", "give some of them as numbers");
  Term term;
  if (expression.kind == Expression::Kind::name) {
    term = look_up(expression.name, site);
  } else {
    Invocation invocation{graph, site, expression.name};
    for (const Expression& operand : expression.operands)
      invocation.arguments.push_back(evaluate(operand));
    graph.site = site;
    term =
        expression.kind == Expression::Kind::list ? Term{vector_of(invocation)} : call(invocation);
  }
  --depth_;
  return {term, site};
}

Argument Translator::evaluate_alone(const Script& script) {
  const auto& lines = script.statements;
  if (lines.size() != 1 || lines.front().kind != Statement::Kind::expression) {
    script.source.refuse(lines.empty() ? 0 : lines.front().site.offset, "one expression is needed",
                         "write it as in \"sqrt(d / T)\"");
  }
  return evaluate(lines.front().value);
}

Term Translator::call(const Invocation& invocation) {
  graph.site = invocation.site;
  if (const auto term = call_pure_function(invocation)) return *term;
  if (const auto term = call_own_function(invocation)) return *term;
  const std::string& name = invocation.name;
  if (path.variables.contains(name) || given.contains(name) ||
      std::ranges::count(parameters_, name, &Parameter::name) > 0)
    invocation.site.refuse(name + " is a value, and no function", "write a product with *");
  invocation.site.refuse("unknown function " + in_quotes(name),
                         suggest_name(name, function_names()));
}

Term Translator::look_up(const std::string& name, const Site& site) {
  graph.site = site;
  if (const auto found = given.find(name); found != given.end()) {
    if (!found->second.value)
      refuse_as_mismatch([&] { site.refuse(found->second.cause, found->second.fix); });
    return {found->second.value};
  }
  if (const auto found = std::ranges::find(parameters_, name, &Parameter::name);
      found != parameters_.end())
    return parameter(*found, site);
  const auto found = path.variables.find(name);
  if (found != path.variables.end() && !is_in_parameter()) {
    const Variable& variable = found->second;
    if (!variable.is_sure) {
      site.refuse(name + " has no value, or one of another type, on some side of an earlier `if`",
                  "give it a value before the `if`, or one of the same type on every side");
    }
    return variable.total ? Term{variable.total + variable.value} : Term{variable};
  }
  if (!obstacle_to_defining(name).empty())
    site.refuse(name + " is a function", fmt::format("call it, as in {}(…)", name));
  if (assigned_later.contains(name)) {
    site.refuse(name + (is_in_parameter() ? " is not known to parameters" : " has no value yet"),
                is_in_parameter() ? "use the given names and other parameters"
                                  : "set it on an earlier line, or in `start` if it is to last");
  }
  std::vector<std::string> known;
  known.reserve(path.variables.size());
  for (const auto& [other, variable] : path.variables) known.push_back(other);
  for (const Parameter& one : parameters_) known.push_back(one.name);
  for (const auto& [other, one] : given) {
    if (one.value) known.push_back(other);
  }
  site.refuse("unknown name " + in_quotes(name), suggest_name(name, known));
}

Term Translator::parameter(const Parameter& one, const Site& site) {
  if (!parameter_terms_.contains(one.name)) {
    if (const auto first = std::ranges::find(open_parameters_, one.name);
        first != open_parameters_.end()) {
      site.refuse(fmt::format("the parameters go in a circle: {} → {}",
                              fmt::join(first, open_parameters_.end(), " → "), one.name),
                  "give one of them as a number");
    }
    open_parameters_.push_back(one.name);
    parameter_terms_[one.name] =
        one.script ? Term{evaluate_alone(*one.script)} : Term{graph.constant({one.number}, false)};
    open_parameters_.pop_back();
  }
  const Term& term = parameter_terms_.at(one.name);
  if (!is_in_parameter() && site.source != nullptr) check_use(term, site);
  return term;
}

std::vector<double> Translator::parameter_values(double horizon) {
  std::vector<double> values;
  for (const Parameter& one : parameters_) {
    const Value value = at_time(parameter(one, {}).value, horizon);
    const bool is_finite =
        std::ranges::all_of(value->values, [](double x) { return std::isfinite(x); });
    if (!is_finite && one.script) {
      one.script->source.refuse(
          0,
          fmt::format("{} is not finite with d = {} and T = {:g}", one.name, graph.dimension(),
                      horizon),
          "look for a division by 0, or a root or logarithm of a negative number");
    }
    values.push_back(value->is_vector || value->values.empty() ? std::nan("")
                                                               : value->values.front());
  }
  return values;
}

}  // namespace cabsim::formula
