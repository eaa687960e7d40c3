#include "host/formula/functions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "host/support/limits.hpp"
#include "host/support/mismatch.hpp"
#include "host/support/text.hpp"

namespace cabsim::formula {
namespace {

using Arguments = std::vector<Value>;

Value positive_power(Value x, int exponent) {
  if (exponent == 1) return x;
  const Value half = positive_power(x, exponent / 2);
  return exponent % 2 == 0 ? half * half : half * half * x;
}

Value power_of(Value x, Value exponent) {
  const double known = exponent->is_vector ? 0 : exponent.literal().value_or(0);
  if (known == 0.5) return make(Op::sqrt, x);
  if (known == -0.5) return 1 / make(Op::sqrt, x);
  if (known == 0 || known != std::floor(known) || std::abs(known) > 16)
    return make(Op::power, x, exponent);
  const Value positive = positive_power(x, static_cast<int>(std::abs(known)));
  return known > 0 ? positive : 1 / positive;
}

/// ln(eᵃ + eᵇ) = max(a, b) + ln(1 + e^(−|a − b|)), in which nothing overflows.
Value log_of_exponentials(Value a, Value b) {
  return make(Op::max, a, b) + make(Op::log1p, make(Op::exp, -make(Op::abs, a - b)));
}

Value log_of(Value x) {
  const auto exponent_of = [](Value term) {
    if (term->op == Op::exp) return term[0];
    return term.literal() > 0.0 ? make(Op::log, term) : Value{};
  };
  if (x->op == Op::add && exponent_of(x[0]) && exponent_of(x[1]))
    return log_of_exponentials(exponent_of(x[0]), exponent_of(x[1]));
  return make(Op::log, x);
}

Value log1p_of(Value x) {
  return x->op == Op::exp ? log_of_exponentials(x.graph().literal(0), x[0]) : make(Op::log1p, x);
}

/// `Op::clip` is quick because it need not look for a NaN in its bounds.
Value clip_of(Graph& graph, const Arguments& x) {
  const auto is_known_number = [](Value bound) {
    return bound->level <= Level::constant &&
           std::ranges::none_of(bound->values, [](double value) { return std::isnan(value); });
  };
  if (is_known_number(x[1]) && is_known_number(x[2])) return graph.make(Op::clip, x);
  return make(Op::min, make(Op::max, x[0], x[1]), x[2]);
}

Value unit_of(Value x) {
  const Value length = norm_of(x);
  return where(make(Op::equal, length, 0), 0, 1 / length) * x;
}

struct Function {
  /// A letter for each argument: v for a vector, and x for a number or a vector.
  std::string takes;
  std::string usage;
  std::function<Value(Graph&, const Arguments&)> build;
};

Function plain(Op op, std::string takes, std::string usage) {
  return {std::move(takes), std::move(usage),
          [op](Graph& graph, const Arguments& x) { return graph.make(op, x); }};
}

Function composed(Value (*build)(Value), std::string takes, std::string usage) {
  return {std::move(takes), std::move(usage),
          [build](Graph& /*graph*/, const Arguments& x) { return build(x[0]); }};
}

Function filled_with(double number, std::string usage) {
  return {"", std::move(usage), [number](Graph& graph, const Arguments& /*none*/) {
            return graph.literal(number, true);
          }};
}

const std::map<std::string, Function>& numeric_functions() {
  static const std::map<std::string, Function> all{
      {"+", plain(Op::add, "xx", "")},
      {"-", plain(Op::subtract, "xx", "")},
      {"*", plain(Op::multiply, "xx", "")},
      {"/", plain(Op::divide, "xx", "")},
      {"**", {"xx", "", [](Graph& /*graph*/, const Arguments& x) { return power_of(x[0], x[1]); }}},
      {"sign -", plain(Op::negate, "x", "")},
      {"sign +", composed([](Value x) { return x; }, "x", "")},
      {"abs", plain(Op::abs, "x", "abs(x)")},
      {"sqrt", plain(Op::sqrt, "x", "sqrt(x)")},
      {"exp", plain(Op::exp, "x", "exp(x)")},
      {"expm1", plain(Op::expm1, "x", "expm1(x)")},
      {"log", composed(log_of, "x", "log(x), which is the natural logarithm")},
      {"log1p", composed(log1p_of, "x", "log1p(x)")},
      {"sin", plain(Op::sin, "x", "sin(x)")},
      {"cos", plain(Op::cos, "x", "cos(x)")},
      {"sign", plain(Op::sign, "x", "sign(x)")},
      {"floor", plain(Op::floor, "x", "floor(x)")},
      {"min", plain(Op::min, "xx", "min(a, b), which works by coordinate")},
      {"max", plain(Op::max, "xx", "max(a, b), which works by coordinate")},
      {"clip", {"xxx", "clip(x, low, high)", clip_of}},
      {"zeros", filled_with(0, "zeros(), which has d coordinates")},
      {"ones", filled_with(1, "ones(), which has d coordinates")},
      {"dot", plain(Op::dot, "vv", "dot(a, b)")},
      {"sum", plain(Op::sum, "v", "sum(x)")},
      {"norm", composed(norm_of, "v", "norm(x), which is Euclidean; sum(abs(x)) is the l1 norm")},
      {"unit", composed(unit_of, "v", "unit(x)")}};
  return all;
}

Value compare(const std::string& symbol, Value a, Value b) {
  if (symbol == "==") return make(Op::equal, a, b);
  if (symbol == "!=") return 1 - make(Op::equal, a, b);
  const Op op = symbol.ends_with('=') ? Op::less_equal : Op::less;
  return symbol.starts_with('<') ? make(op, a, b) : make(op, b, a);
}

/// Nothing, if the call is of no comparison or logical operator.
Value call_logic(const Invocation& call) {
  const std::string user = in_quotes(call.name);
  const auto condition = [&](std::size_t k) { return call.arguments[k].condition(user); };
  if (call.name == "True" || call.name == "False")
    return call.graph.literal(call.name == "True" ? 1 : 0);
  if (call.name == "not") return 1 - condition(0);
  if (call.name == "and" || call.name == "or") {
    const Value first = condition(0);
    return make(call.name == "and" ? Op::multiply : Op::max, first, condition(1));
  }
  if (call.name.find_first_of("<>=") == std::string::npos) return {};
  Value all = call.graph.literal(1);
  std::istringstream symbols(call.name);
  std::size_t k = 0;
  for (std::string symbol; symbols >> symbol; ++k) {
    const Value left = call.arguments[k].numeric("a comparison");
    all = all * compare(symbol, left, call.arguments[k + 1].numeric("a comparison"));
  }
  return all;
}

Term call_where(const Invocation& call) {
  call.expect_arguments(3, "where(condition, a, b)");
  const Value condition = call.arguments[0].condition("where");
  const Argument& then = call.arguments[1];
  const Argument& otherwise = call.arguments[2];
  if (then.is_condition && otherwise.is_condition)
    return {where(condition, then.value, otherwise.value), true};
  const Value first = then.numeric("where");
  return {where(condition, first, otherwise.numeric("where"))};
}

}  // namespace

std::string Term::type() const {
  if (is_condition) return value->is_vector ? "a vector of conditions" : "a condition";
  return value->is_vector ? "a vector" : "a number";
}

Value Argument::numeric(const std::string& user) const {
  if (is_condition) {
    site.refuse(fmt::format("{} needs a number, and this is {}", user, type()),
                "write where(condition, 1, 0)");
  }
  return value;
}

Value Argument::number(const std::string& user) const {
  if (numeric(user)->is_vector) {
    site.refuse(user + " needs one number, and this is a vector",
                "reduce it with sum(x), norm(x) or dot(a, b)");
  }
  return value;
}

Value Argument::vector(const std::string& user) const {
  if (!numeric(user)->is_vector) {
    site.refuse(user + " needs a vector, and this is a number",
                "use abs(x) for a number's size, or multiply it by ones()");
  }
  return value;
}

/// A switch such as `bounded` will do.
Value Argument::condition(const std::string& user) const {
  if (is_condition) return value;
  if (value->is_vector || value->level > Level::constant) {
    site.refuse(fmt::format("{} needs a condition, and this is {}", user, type()),
                "compare it, as in x != 0");
  }
  return compare("!=", value, value.graph().literal(0));
}

void Invocation::expect_arguments(std::size_t count, const std::string& usage) const {
  if (arguments.size() == count) return;
  site.refuse(
      fmt::format("{} takes {}, and has {}", name, count_of(count, "argument"), arguments.size()),
      "write " + usage);
}

std::optional<Term> call_pure_function(const Invocation& call) {
  if (const Value condition = call_logic(call)) return Term{condition, true};
  if (call.name == "where") return call_where(call);
  const auto found = numeric_functions().find(call.name);
  if (found == numeric_functions().end()) return std::nullopt;
  const Function& function = found->second;
  const bool folds = (call.name == "min" || call.name == "max") && call.arguments.size() > 2;
  if (!folds) call.expect_arguments(function.takes.size(), function.usage);
  const std::string user = is_identifier(call.name) ? call.name : "arithmetic";
  Arguments values;
  for (const Argument& argument : call.arguments) {
    if (folds && values.size() == 2) values = {function.build(call.graph, values)};
    values.push_back(function.takes[values.size()] == 'v' ? argument.vector(user)
                                                          : argument.numeric(user));
  }
  return Term{function.build(call.graph, values)};
}

std::vector<std::string> pure_function_names() {
  std::vector<std::string> names{"where"};
  for (const auto& [name, function] : numeric_functions()) {
    if (is_identifier(name)) names.push_back(name);
  }
  return names;
}

Value vector_of(const Invocation& list) {
  const auto d = static_cast<std::size_t>(list.graph.dimension());
  if (list.arguments.size() != d) {
    refuse_as_mismatch([&] {
      list.site.refuse(fmt::format("the vector has {}, and the dimension is {}",
                                   count_of(list.arguments.size(), "number"), d),
                       "give one for each dimension, or build it from `index`");
    });
  }
  std::vector<double> known(d);
  for (std::size_t i = 0; i < d; ++i) {
    const Value item = list.arguments[i].number("a coordinate");
    if (item->level <= Level::constant) known[i] = item->values.front();
  }
  Value whole = list.graph.constant(known, true);
  for (std::size_t i = 0; i < d; ++i) {
    if (list.arguments[i].value->level <= Level::constant) continue;
    std::vector<double> axis(d);
    axis[i] = 1;
    whole = where(list.graph.constant(axis, true), list.arguments[i].value, whole);
    refuse_if_too_large(list.graph, list.site);
  }
  return whole;
}

Value norm_of(Value x) { return make(Op::sqrt, make(Op::dot, x, x)); }

void refuse_if_too_large(const Graph& graph, const Site& site, std::size_t steps) {
  if (graph.size() > limits::formula_operations || steps > 10 * limits::formula_operations) {
    site.refuse(fmt::format("with its loops written out, the formula has over {} operations",
                            limits::formula_operations),
                "use fewer turns of a loop");
  }
  if (graph.constant_numbers() > limits::formula_constants) {
    site.refuse(
        fmt::format("the formula's fixed vectors hold over {} numbers", limits::formula_constants),
        "use fewer of them, or a smaller dimension");
  }
}

}  // namespace cabsim::formula
