#include <numeric>

#include "tests/support/helpers.hpp"

namespace cabsim::testing {
namespace {

TEST(StudyFile, AxesMultiplyAndParametersFollowTheTheorem) {
  const Plan plan = make_plan(
      study_with("horizon=[1e4, 1e8]; dimension=4; lipschitz=2; domain=['unconstrained', 'box']"));
  ASSERT_EQ(plan.cells.size(), 4);
  const Facts& free = plan.cells[0].facts;
  EXPECT_DOUBLE_EQ(free.number(keys::tuned_delta), 0.2);
  EXPECT_DOUBLE_EQ(free.number(keys::eta), 0.2 / 1600);
  EXPECT_DOUBLE_EQ(free.number(keys::alpha), 0);
  EXPECT_DOUBLE_EQ(free.number(keys::feedback_bound), 1.2 * 8 / 0.2 + 0.8);
  EXPECT_NEAR(plan.cells[3].facts.number(keys::alpha), 0.04, 1e-15);
  EXPECT_EQ(plan.cells[3].label, "convex, domain = box, horizon = 100000000");
}

TEST(StudyFile, BadValuesAreRefusedWithTheirCause) {
  for (const auto& [overrides, cause] : std::vector<std::pair<std::string, std::string>>{
           {"horizon=10.5", "10.5 is not a whole number"},
           {"horizon=1e30", "out of range"},
           {"seeds=0", "from 1 to"},
           {"seeds='8'", "is a text"},
           {"seeds=[1, 2]", "is a list"},
           {"dimension=2e9", "from 1 to 65536"},
           {"noise=nan", "out of range"},
           {"horizn=5", "\"horizon\""},
           {"algorithm=convx", "\"convex\""},
           {"algorithm=linear", "is curved"},
           {"algorithm=convex-smooth", "is not smooth"},
           {"algorithm=flaxman; domain=unconstrained", "bounded domain"},
           {"domain=ball; radius=target", "only a baseline"},
           {"domain=box; delta=0.6", "above 1/c"},
           {"domain=ball; v_max=2", "would leave the domain"},
           {"domain=ellipsoid", "semi_axes is missing"},
           {"domain=ellipsoid; semi_axes=[1, 2]", "the dimension is 3"},
           {"delta={kind='decay'}", "no exponent"},
           {"delta={kind='theorem', exponent=1}", "fixes the exponent"},
           {"delta=[]", "the list is empty"},
           {"delta=[0.1, 0.10]", "twice"},
           {"loss=linear; drift=0.8; noise=0.5", "drift + noise"},
           {"loss=hinge", "data is missing"},
           {"loss=hinge; data=absent.csv", "no file"},
           {"target_direction=[0, 0, 0]", "direction is 0"},
           {"points=[1, 0, 0]", "a list of points"},
           {"learner.7.delta=0.1", "no learner"},
           {"v_min=10; v_max=1", "above v_max"}}) {
    const std::string message = refusal_of(study_with(overrides));
    EXPECT_THAT(message, HasSubstr(cause)) << overrides;
    EXPECT_THAT(message, HasSubstr("\n  fix: ")) << overrides;
  }
}

TEST(StudyFile, ErrorsNameTheFileTheLineAndTheKey) {
  EXPECT_THAT(refusal_of(study_with("", "\ndetla = 0.1\n")),
              HasSubstr("test.toml:9: detla: unknown key"));
  EXPECT_THAT(refusal_of(study_with("", "delta = [0.1,\n -1]\n")),
              HasSubstr("test.toml:9: delta: -1 is out of range"));
  EXPECT_THAT(refusal_of(study_with("", "horizon = 5\n")), HasSubstr("to the top of the file"));
  EXPECT_THAT(refusal_of(study_with("", "name = “curly”\n")), HasSubstr("straight quotes"));
  EXPECT_THAT(refusal_of(study_with("", "Delta = 0.1\ndelta = 0.2\n")), HasSubstr("given twice"));
}

TEST(StudyFile, AKeyWithNoEffectIsNeverSilent) {
  for (const std::string overrides :
       {"radius=2", "drift=0.1", "normalize=standardize", "algorithm=flaxman; scale=kt",
        "algorithm=full-information; delta=0.1", "domain=ball; semi_axes=[1, 1, 1]",
        "optimum=false"}) {
    EXPECT_THAT(refusal_of(study_with(overrides)), HasSubstr("no effect")) << overrides;
  }
  const Plan partly = make_plan(study_with("domain=['unconstrained', 'ball']; radius=[1, 2]"));
  EXPECT_EQ(partly.cells.size(), 3);
  EXPECT_THAT(partly.notes.at(0), HasSubstr("radius has no effect"));
}

TEST(StudyFile, SpellingDoesNotChangeTheFingerprint) {
  const std::string expected = make_plan(study_with("")).fingerprint;
  const std::string text =
      "# é\r\nSEEDS = 32\r\nHorizon = 1e2\r\ndimension = 3.0\r\n[Environment]\r\nloss = "
      "'DISTANCE'\r\n"
      "target-norm = 1\r\n[learner]\r\nalgorithm = 'Convex'";
  std::string utf16 = "\xFF\xFE";
  for (const char c : text.substr(6)) utf16 += {c, '\0'};
  for (const std::string& bytes : {text, "\xEF\xBB\xBF" + text, utf16}) {
    EXPECT_EQ(make_plan(Study::parse(bytes)).fingerprint, expected);
  }
  for (const std::string change : {"seeds=33", "base_seed=2", "precision=float64", "noise=0.1",
                                   "delta=0.1", "norms=[2]", "v_max=5"}) {
    EXPECT_NE(make_plan(study_with(change)).fingerprint, expected) << change;
  }
}

TEST(StudyFile, LimitsRefuseBeforeAllocating) {
  std::vector<int> many(400);
  std::iota(many.begin(), many.end(), 1);
  EXPECT_THAT(refusal_of(study_with("").set("horizon", many).set("dimension", many)),
              HasSubstr("over the limit of 100000"));
  EXPECT_THAT(refusal_of(Study::parse("a = " + std::string(100'000, '['))), HasSubstr("nested"));
  std::string dotted = "a";
  for (int i = 0; i < 100'000; ++i) dotted += ".a";
  EXPECT_THAT(refusal_of(Study::parse(dotted + " = 1")), HasSubstr("nested"));
  EXPECT_THAT(refusal_of([&] { results_of(study_with("seeds=1e9").set("target_norm", many)); }),
              HasSubstr("of memory"));
}

TEST(StudyFile, OverridesReachOneLearnerOrAll) {
  const Plan plan = make_plan(study_with(
      "learner.delta=0.1; learner.Second.delta=0.2; learner.3.scale=kt",
      "[[learner]]\nname='second'\nalgorithm='convex'\n[[learner]]\nalgorithm='convex'\n"));
  EXPECT_EQ(plan.cells[0].facts.number(keys::tuned_delta), 0.1);
  EXPECT_EQ(plan.cells[1].facts.number(keys::tuned_delta), 0.2);
  EXPECT_EQ(plan.cells[2].facts.text(keys::scale), "kt");
  EXPECT_EQ(plan.cells[2].learner.name, "convex-3");
}

TEST(StudyFile, FlaxmanCanBeToldTheTargetsNorm) {
  const Plan plan =
      make_plan(study_with("algorithm=flaxman; radius=target; target_norm=[0.01, 7]"));
  EXPECT_EQ(plan.cells[0].facts.number(keys::v_max), 0.01);
  EXPECT_EQ(plan.cells[1].facts.number(keys::v_max), 7);
}

TEST(Hints, NameOnlyWhatMeansTheSame) {
  const auto for_setting = [](const char* key) {
    return refusal_of([&] { const Learner learner({{"algorithm", "spsa"}, {key, 1}}); });
  };
  const auto for_text = [](const std::string& text) {
    return refusal_of(study_of({{"round", "play(" + text + ")"}}));
  };
  EXPECT_THAT(for_setting("seed"), HasSubstr("did you mean \"base_seed\""));
  EXPECT_THAT(refusal_of(study_with("seed=3")), HasSubstr("did you mean \"base_seed\""));
  EXPECT_THAT(for_setting("rounds"), HasSubstr("did you mean \"horizon\""));
  EXPECT_THAT(for_text("ln(ones())"), HasSubstr("write log"));
  for (const char* key : {"bounds", "bound", "delay", "beta", "seeds", "initial", "stop"})
    EXPECT_THAT(for_setting(key), HasSubstr("use one of: ")) << key;
  for (const char* call : {"sinh(t)", "asin(t)", "sqr(t)", "exp2(t)", "expm(t)", "norm1(t)",
                           "argsort(t)", "cumprod(t)", "atanh(t)", "erfc(t)", "log3(t)"})
    EXPECT_THAT(for_text(call), HasSubstr("use one of: ")) << call;
  for (const char* change : {"domain=l2-ball", "precision=float16", "loss=hinge2",
                             "algorithm=nonconvex", "algorithm=one-point", "loss=smooth"})
    EXPECT_THAT(refusal_of(study_with(change)), HasSubstr("use one of: ")) << change;
}

TEST(Hints, MendSlipsOfTheFingers) {
  for (const auto& [change, meant] :
       std::map<std::string, std::string>{{"horizn=1", "horizon"},
                                          {"nosie=1", "noise"},
                                          {"targetnorm=1", "target_norm"},
                                          {"dimmension=1", "dimension"},
                                          {"loss=smoth-distanse", "smooth-distance"},
                                          {"algorithm=flaxmann", "flaxman"},
                                          {"domain=elipsoid", "ellipsoid"}})
    EXPECT_THAT(refusal_of(study_with(change)), HasSubstr("did you mean \"" + meant + "\""));
}

TEST(Counts, MayBeOffByRoundingAndNoMore) {
  const Plan plan = make_plan(
      study_with("horizon=[32.00000000000001, 127.99999999999999]; seeds=63.99999999999999"));
  EXPECT_EQ(plan.fingerprint, make_plan(study_with("horizon=[32, 128]; seeds=64")).fingerprint);
  EXPECT_EQ(plan.cells.back().label, "convex, horizon = 128");
  EXPECT_THAT(refusal_of(study_with("horizon=32.0000001")), HasSubstr("not a whole number"));
  EXPECT_THAT(refusal_of(study_with("horizon=[32, 32.00000000000001]")), HasSubstr("twice"));
}

}  // namespace
}  // namespace cabsim::testing
