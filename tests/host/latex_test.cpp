#include "host/report/latex.hpp"

#include "tests/support/helpers.hpp"

namespace cabsim::testing {
namespace {

TEST(Latex, AMeanEndsAtTheSecondDigitOfItsMargin) {
  EXPECT_EQ(latex_estimate(12.3456, 0.1234), R"($12.35 \pm 0.12$)");
  EXPECT_EQ(latex_estimate(-49'561.2, 1234), R"($-49600 \pm 1200$)");
  EXPECT_EQ(latex_estimate(3.14159, 0.0997), R"($3.14 \pm 0.10$)");
  EXPECT_EQ(latex_estimate(-0.001, 0.5), R"($0.00 \pm 0.50$)");
  EXPECT_EQ(latex_estimate(1.23456e9, 2.1e6), R"($(1.2346 \pm 0.0021) \cdot 10^{9}$)");
  EXPECT_EQ(latex_estimate(2.5e-7, 0), R"($2.500 \cdot 10^{-7}$)");
  EXPECT_EQ(latex_estimate(17, NAN), "$17.00$");
  EXPECT_EQ(latex_estimate(NAN, NAN), "NaN");
}

TEST(Latex, NamesStayText) {
  EXPECT_EQ(
      latex_text(R"([\input{x}] 5% a_b & $δ^2$ --#~)"),
      R"({[}\textbackslash{}input\{x\}] 5\% a\_b \& \$$\delta$\textasciicircum{}2\$ -{}-\#\textasciitilde{})");
  EXPECT_THAT(latex_text("a\nb"), Not(HasSubstr("\n")));
}

TEST(Latex, ATableHasARowForEachLearnerAndAColumnForEachValue) {
  const Results results = results_of(
      study_with("horizon=[10, 20]; metrics.last_round=t; learner.1.name=R&D",
                 "[[learner]]\nname = 'far'\nround = 'play(2 * ones())'\ndomain = 'ball'\n"));
  EXPECT_EQ(
      latex_table(results, {.metric = "last_round"}),
      R"(% Mean last_round at the horizon, and half the width of its 95% interval, over 32 seeds.
% It needs \usepackage{booktabs}.
% A dagger marks a cell with a warning: left-domain.
\begin{tabular}{lrr}
\toprule
learner & horizon = 10 & horizon = 20 \\
\midrule
R\&D & $10.00$ & $20.00$ \\
far & $10.00$$^\dagger$ & $20.00$$^\dagger$ \\
\bottomrule
\end{tabular}
)");
  const std::size_t row = row_of(results, "origin", 1);
  const double mean = results.summary.reals("mean_regret")[row];
  EXPECT_THAT(
      latex_table(results, {.comparator = "origin", .columns = "learner"}),
      HasSubstr("\n20 & " + latex_estimate(mean, results.summary.reals("ci_high")[row] - mean)));
  EXPECT_THAT(latex_table(results, {.columns = "none"}), HasSubstr("learner & horizon & regret"));
  for (const LatexOptions& options :
       {LatexOptions{.comparator = "targt"}, {.metric = "last_rund"}, {.columns = "horizn"}})
    EXPECT_THAT(refusal_of([&] { latex_table(results, options); }), HasSubstr("did you mean"));
}

TEST(Latex, TheCommandReadsResultsOfVersion1) {
  const ProcessResult table =
      TempFolder().cabsim("table " CABSIM_SOURCE_DIR "/tests/fixtures/version1/finished");
  EXPECT_THAT(table.output,
              ::testing::ContainsRegex("regret against the target.*learner & regret.*\nlinear & "));
}

}  // namespace
}  // namespace cabsim::testing
