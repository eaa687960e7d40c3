#include <fmt/format.h>
#include <rapidcheck.h>

#include "tests/fuzz/targets.hpp"
#include "tests/support/helpers.hpp"

namespace cabsim::testing {
namespace {

/// RapidCheck with a fixed seed.
template <class Property>
void expect_always(Property property) {
  rc::detail::TestParams parameters;
  parameters.seed = 7;
  parameters.maxSuccess = 300;
  const auto result = rc::detail::checkTestable(property, rc::detail::TestMetadata{}, parameters);
  std::ostringstream report;
  rc::detail::printResultMessage(result, report);
  EXPECT_TRUE(result.template is<rc::detail::SuccessResult>()) << report.str();
}

std::size_t pick(std::size_t count) {
  return *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, count));
}

std::string one_of(const std::vector<std::string>& choices) {
  return choices[pick(choices.size())];
}

std::string damaged(std::string text) {
  for (std::size_t edits = 1 + pick(4); edits > 0; --edits) {
    text.replace(pick(text.size() + 1), pick(3),
                 one_of({"", "\"", ",", ";", "\n", ":", "#", " ", "1e999", "-", "[", "]", "{", "=",
                         ".", "\xFF", "0", "x", "'"}));
  }
  return text;
}

const std::vector<std::string> formula_samples{
    "y = play(x + k * sphere())\nif y > 0 and t < 3:\n  x = project(x / y, 1)\nelse:\n  n += 1\n",
    "for _ in range(3):\n  x -= gradient([1, t, n]) * uniform()  # step\n",
    "r = abs(w - p)\nlog(1 + exp(sum(r) / k)) + max(0, 1 - dot(w, p))**1.5",
    ("def f(a, b=2):\n  for i in range(1, 9, b):\n    if a[i % 3] > n: return i, a\n  return 0, "
     "-a\n"
     "n, x = f(x, b=1)\nplay(x) if n else play(0)"),
    ("A = eye(d) + outer(x, normal(3))\nv, U = eigh(A @ A.T)\nA[1:, ::2] += v[integers(0, 3)] // "
     "2\n"
     "play(solve(cholesky(A), U[:, -1]))"),
    "X = concatenate([[w, p], roll(w, t)[None]])\nlogsumexp(sort(X, axis=0)[1]) + norm(X[0], 3)"};

TEST(Parsers, ReadAnyTableAlikeInEveryDialect) {
  expect_always([] {
    const std::size_t columns = 1 + pick(5);
    const std::string separator = one_of({",", ";", "\t", " ", "|"});
    const std::string ending = one_of({"\n", "\r\n", "\r", "\n\n", separator + "\n"});
    std::string table;
    std::string sparse;
    for (std::size_t row = 0, rows = 2 + pick(8); row < rows; ++row) {
      const std::string label = row % 2 == 0 ? "1" : "-1";
      table += label;
      sparse += label;
      for (std::size_t column = 1; column <= columns; ++column) {
        const double value = (static_cast<double>(pick(2000)) - 1000.5) / 8;
        table += fmt::format("{}{}", separator, value);
        sparse += fmt::format(" {}:{}", column, value);
      }
      table += ending;
      sparse += "\n";
    }
    std::vector<std::string> notes;
    RC_ASSERT(
        parse_dataset(table, "table", {.label = ColumnName{.number = 1}}, notes)->fingerprint ==
        parse_dataset(sparse, "sparse", {}, notes)->fingerprint);
  });
}

TEST(Parsers, ReadOrRefuseDamagedFiles) {
  expect_always([] {
    RC_ASSERT(data_is_sound_or_refused(
        damaged(one_of({"t\na,b,label\n1,2.5,y\n3,\"4\",n\n", "# c\n1 1:2 3:4\n-1 qid:1 2:1\n"}))));
    RC_ASSERT(study_is_sound_or_refused(
        damaged(study_with("", "delta = [0.1, {kind='decay', exponent=0.2}]").text())));
  });
}

TEST(Parsers, CompileOrRefuseDamagedFormulas) {
  expect_always([] {
    const std::string piece =
        one_of({"(", ")", "**", "if ", "for ", "\n  ", " t ", "play", "sum("});
    std::string text = one_of(formula_samples);
    text.insert(pick(text.size() + 1), pick(2) == 0 ? piece : "");
    RC_ASSERT(formula_is_sound_or_refused(pick(2) == 0 ? damaged(text) : text));
  });
}

}  // namespace
}  // namespace cabsim::testing
