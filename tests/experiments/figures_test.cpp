#include <fmt/format.h>

#include "host/report/figures.hpp"
#include "tests/support/helpers.hpp"

namespace cabsim::testing {
namespace {

TEST(Figures, ShowEveryLearnerInAPanelForEachEnvironment) {
  TempFolder folder;
  std::string text =
      "seeds = 4\nhorizon = 50\ndimension = 2\n[environment]\nloss = 'formula'\n"
      "formula = 'k * norm(w - p)'\nlipschitz = 'k'\nparameters.k = [1, 2]\nnoise = [0, 1]\n";
  for (int i = 10; i < 22; ++i)
    text += "[[learner]]\nalgorithm = 'spsa'\nname = 'rival " + std::to_string(i) + "'\n";
  folder.write("s.toml", text + "parameters.eta = [0.1, 0.2]\n");
  const ProcessResult run = folder.cabsim("run s.toml --out o");
  ASSERT_THAT(run.output, Not(HasSubstr("gnuplot")));
  for (const std::string name :
       {"learners_over_time", "regret_over_time", "regret_by_k", "paired_differences"}) {
    const std::string figure = folder.read("o/figures/" + name + ".svg");
    for (int i = 10; i < 22; ++i)
      EXPECT_THAT(figure, HasSubstr("rival " + std::to_string(i))) << name;
  }
  const Results results = load(folder / "o");
  const Figure figure = rival_figures(CellView(results)).at(0);
  ASSERT_EQ(figure.panels.size(), 4);
  EXPECT_EQ(figure.panels.back().title, "k = 2, noise = 1");
  EXPECT_EQ(figure.panels.back().lines.size(), 12);
  EXPECT_TRUE(std::filesystem::exists(folder / "o/figures/learners_over_time.pdf"));
}

TEST(Figures, GiveASlopeOnlyForPointsNearALine) {
  const auto title_for = [](const std::string& overrides) {
    const Results results = results_of(study_of({{"round", "play(0)"}}, overrides));
    return sweep_figures(CellView(results)).at(0).lines.at(0).title;
  };
  EXPECT_THAT(title_for("target_norm=[0.001, 0.1, 10]"), HasSubstr("slope 1.000"));
  EXPECT_THAT(title_for("target_norm=[0.001, 0.1, 10]; round=play(-0.1)"), Not(HasSubstr("slope")));
  EXPECT_THAT(title_for("target_norm=[0.1, 10]"), Not(HasSubstr("slope")));
}

const std::string two_learners = R"(horizon = 100
dimension = 2
seeds = 32
[environment]
loss = "distance"
[[learner]]
algorithm = "convex"
[[learner]]
algorithm = "flaxman"
)";

TEST(Figures, ShowANameAsItWasTyped) {
  for (const auto& [name, in_svg] : std::map<std::string, std::string>{
           {"10% greedy", "10% greedy"},
           {"explore 10%", "explore 10%"},
           {"%s%n %T a_b^c {x} @y `z` \\q", "%s%n %T a_b^c {x} @y `z` \\q"},
           {"a name of over fifty letters, which a tic would cut, 5%",
            "a name of over fifty letters, which a tic would cut, 5%"},
           {"a<b & c", "a&lt;b &amp; c"}}) {
    TempFolder folder;
    folder.write("s.toml", two_learners + "name = '" + name + "'\n");
    EXPECT_THAT(folder.cabsim("run s.toml --out o").output, Not(HasSubstr("gnuplot"))) << name;
    for (const char* figure : {"paired_differences", "regret_over_time"})
      EXPECT_THAT(folder.read(fmt::format("o/figures/{}.svg", figure)), HasSubstr(in_svg))
          << figure;
  }
}

TEST(Figures, OneThatFailsLosesNoOtherAndGivesGnuplotsWords) {
  TempFolder folder;
  folder.write("s.toml", two_learners);
  std::filesystem::permissions(folder.write("picky",
                                            "#!/bin/sh\ncase \"$*\" in *paired*) echo 'line 3: no "
                                            "such luck' >&2; exit 1;; esac\nexec gnuplot \"$@\"\n"),
                               std::filesystem::perms::owner_all);
  const std::string launcher = "env CABSIM_GNUPLOT=" + (folder / "picky").string();
  for (const char* command : {"run s.toml --out o", "report o"}) {
    const std::string output = folder.cabsim(command, launcher).output;
    EXPECT_THAT(
        output,
        HasSubstr(
            "paired_differences could not be drawn, because gnuplot failed: line 3: no such luck"));
    EXPECT_THAT(output, Not(HasSubstr("disk")));
    EXPECT_THAT(folder.read("o/figures/regret_over_time.svg"), HasSubstr("</svg>"));
    EXPECT_THAT(folder.read("o/report.html"), HasSubstr("regret_over_time"));
  }
}

}  // namespace
}  // namespace cabsim::testing
