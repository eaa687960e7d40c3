// These go through the table of records, so a new function is tested without a line here.
#include "host/formula/loss.hpp"
#include "kernels/formula/traits.hpp"
#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

std::vector<std::string> calls_of_each_function(const std::string& argument) {
  std::vector<std::string> calls;
  for (const formula::Traits& traits : formula::all_traits()) {
    if (traits.name == nullptr) continue;
    calls.push_back(traits.name + ("(" + argument) + (traits.arity == 2 ? ", 0.1 * w[0])" : ")"));
  }
  return calls;
}

TEST(EachFunction, HasASlopeAndAChangeThatFitItsValue) {
  const auto calls = calls_of_each_function("0.7 + w[0]");
  ASSERT_GT(calls.size(), 15);
  for (const std::string& call : calls) {
    const Plan plan =
        make_plan(study_with("dimension=1; precision=float64; loss=formula; lipschitz=1")
                      .set("formula", "w[0] + " + call));
    formula::LossEvaluator loss(*plan.cells[0].environment.program.loss, 1);
    const auto plainly = [&](double w) {
      const std::string round = "w = [" + Setting(w).toml() + "]\nx = w[0] + " + call + "\nplay(0)";
      return last_tracked(results_of(study_of({{"round", round}, {"track", "x"}},
                                              "seeds=1; horizon=1; precision=float64")),
                          "x");
    };
    for (const double w : {-0.15, 0.02, 0.6}) {
      EXPECT_NEAR(loss.value(std::array{w}), plainly(w) - plainly(0), 1e-12) << call;
      EXPECT_NEAR(loss.subgradient(std::array{w})[0],
                  (plainly(w + 1e-6) - plainly(w - 1e-6)) / 2e-6, 1e-6)
          << call;
    }
    EXPECT_NEAR(loss.value(std::array{1e-30}) / 1e-30, loss.subgradient(std::array{0.0})[0], 1e-12)
        << call;
  }
}

class EachFunctionOn : public OnEachBackend {};
CABSIM_ON_EACH_BACKEND(EachFunctionOn);

/// The host works out what is the same for all seeds, so the first call is the C library's.
TEST_P(EachFunctionOn, AgreesWithTheHostAlsoOutOfRange) {
  std::string round = "wrong = 0\n";
  for (const std::string& call : calls_of_each_function("X")) {
    const auto on = [&](const char* name) {
      return std::string(call).replace(call.find('X'), 1, name);
    };
    round +=
        "a, b = " + on("points") + ", " + on("hidden") +
        "\nwrong += sum(~((a == b) | (a != a) & (b != b) | (abs(a - b) <= tolerance * abs(a))))\n";
  }
  for (const std::string precision : {"float32; tolerance=2e-6", "float64; tolerance=1e-14"}) {
    const Settings learner{
        {"start",
         "w = [1]\npoints = [-inf, -30, -1, -0.5, 0, 2**-40, 0.5, 1, 2.5, 8, 30, inf, 0 / 0]\n"
         "hidden = points + floor(uniform() / 2)"},
        {"round", round + "play(0)"},
        {"parameters", Setting::table({{"tolerance", 0}})},
        {"track", "wrong"}};
    EXPECT_EQ(last_tracked(
                  run_on(*backend, study_of(learner, "seeds=1; horizon=1; precision=" + precision)),
                  "wrong"),
              0)
        << precision;
  }
}

}  // namespace
}  // namespace cabsim::testing
