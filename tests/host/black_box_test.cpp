// Ask and tell, on the black boxes that people have.
#include <random>

#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

using Eigen::VectorXd;
using Seen = std::function<double(double)>;

const VectorXd secret = Eigen::Vector3d(1, -2, 0.5);

Seen with_noise(double size) {
  return [=, random = std::mt19937(3), normal = std::normal_distribution<>()](double loss) mutable {
    return loss + size * normal(random);
  };
}
double in_float32(double loss) { return static_cast<float>(loss); }
double to_six_decimals(double loss) { return std::round(loss * 1e6) / 1e6; }
double to_two_decimals(double loss) { return std::round(loss * 100) / 100; }

TEST(LongBlackBox, ScaleFreeNeedsOnlyTheDimension) {
  const std::map<std::string, Seen> boxes{{"noisy", with_noise(0.1)},
                                          {"float32", in_float32},
                                          {"six decimals", to_six_decimals},
                                          {"two decimals", to_two_decimals},
                                          {"offset", [](double loss) { return loss - 1e9; }},
                                          {"tiny", [](double loss) { return 1e-11 * loss; }},
                                          {"huge", [](double loss) { return 1e9 * loss; }},
                                          {"all", [noisy = with_noise(0.05)](double loss) {
                                             return in_float32(1e9 * (noisy(loss) + 100));
                                           }}};
  for (const auto& [name, seen] : boxes) {
    LearnerBatch batch({{"algorithm", "scale-free"}, {"dimension", 3}}, 8);
    const auto distances = [](std::span<const double> points) -> VectorXd {
      return (Eigen::Map<const Eigen::Matrix3Xd>(points.data(), 3, 8).colwise() - secret)
          .colwise()
          .norm();
    };
    for (int round = 0; round < 20'000; ++round) {
      const VectorXd losses = distances(batch.ask()).unaryExpr(seen);
      batch.tell({losses.data(), 8});
    }
    EXPECT_LT(distances(batch.answer()).maxCoeff(), 0.06) << name;
    EXPECT_TRUE(batch.warnings().empty()) << name;
  }
}

/// How far from the best point the last plays are.
double miss_of(Settings settings, const Seen& seen, double at_origin) {
  settings.insert(settings.end(), {{"dimension", 2}, {"horizon", 5000}});
  Learner learner(settings);
  const Eigen::Vector2d target(0.3, -0.4);
  Eigen::Vector2d mean = Eigen::Vector2d::Zero();
  while (learner.rounds() < 5000) {
    const VectorXd w = learner.ask();
    learner.tell(seen((w - target).norm()), at_origin);
    mean += (w - mean) / 200;
  }
  return (mean - target).norm();
}

TEST(LongBlackBox, LearnersThatAreToldLBearRoundingTinyLossesAndStatedNoise) {
  for (const char* algorithm : {"self-tuning", "convex-two-point"}) {
    const Settings exact{{"algorithm", algorithm}, {"lipschitz", 1}};
    for (const Seen& rounded : {Seen(in_float32), Seen(to_six_decimals)})
      EXPECT_LT(miss_of(exact, rounded, 0.5), 0.05) << algorithm;
    EXPECT_LT(miss_of(
                  exact, [](double loss) { return in_float32(loss + 0.1); }, 0.6),
              0.05)
        << algorithm;
    EXPECT_LT(miss_of(
                  {{"algorithm", algorithm}, {"lipschitz", 1e-9}},
                  [](double loss) { return 1e-9 * loss; }, 0.5e-9),
              0.05)
        << algorithm;
  }
  for (const char* algorithm : {"spsa", "self-tuning", "bandit-newton", "scale-free"}) {
    EXPECT_LT(miss_of({{"algorithm", algorithm}, {"lipschitz", 1}, {"observation_noise", 0.05}},
                      with_noise(0.05), 0.5),
              0.07)
        << algorithm;
  }
  EXPECT_THAT(
      refusal_of([] { miss_of({{"algorithm", "spsa"}, {"lipschitz", 1}}, with_noise(0.05), 0.5); }),
      HasSubstr("state observation_noise"));
}

TEST(BlackBox, ALossThatIsFlatAtFirstIsNotTakenForARoundedOne) {
  Learner learner(
      {{"algorithm", "self-tuning"}, {"dimension", 3}, {"horizon", 100}, {"lipschitz", 1}});
  for (int round = 0; round < 30; ++round) learner.tell(0 * learner.ask()[0]);
  const VectorXd far = learner.ask();
  EXPECT_GT(far.norm(), 1e-4);
  learner.tell(far[0] / 3);
  EXPECT_LT(learner.ask().norm(), 1e-11);
}

TEST(BlackBox, HorizonAndLipschitzAreNeededOnlyByThoseThatReadThem) {
  const auto refusal = [](Settings settings) {
    settings.emplace_back("dimension", 1);
    return refusal_of([&] { Learner(settings).ask(); });
  };
  EXPECT_EQ(refusal({{"round", "play(1 / t)"}}), "accepted");
  EXPECT_EQ(refusal({{"algorithm", "kernel"}, {"horizon", 9}}), "accepted");
  EXPECT_THAT(refusal({{"algorithm", "kernel"}}), HasSubstr("horizon is missing"));
  EXPECT_THAT(refusal({{"round", "play(a)"}, {"parameters", Setting::table({{"a", "1 / L"}})}}),
              HasSubstr("lipschitz is missing"));
  EXPECT_THAT(refusal({{"algorithm", "convex"}, {"lipschitz", 1}}),
              HasSubstr("horizon is missing"));
  EXPECT_THAT(refusal({{"algorithm", "convex"}, {"horizon", 9}}),
              HasSubstr("lipschitz is missing"));
  EXPECT_THAT(refusal({{"round", "play(0)"}, {"answer", "nothing"}}), HasSubstr("nothing"));
  EXPECT_THAT(refusal({{"algorithm", "scale-free"},
                       {"domain", "ball"},
                       {"starting_point", Setting::list({1})}}),
              HasSubstr("move the whole domain with `centre`"));
  EXPECT_THAT(refusal({{"algorithm", "scale-free"},
                       {"domain", "box"},
                       {"lower", 0},
                       {"upper", 1},
                       {"starting_point", Setting::list({0})}}),
              HasSubstr("starting_point"));
  EXPECT_THAT(refusal({{"algorithm", "scale-free"}, {"starting_point", Setting{1, 2}}}),
              HasSubstr("starting_point"));
}

TEST(LongBlackBox, StartsWhereItIsToldAndKeepsToItsDomain) {
  struct Case {
    Settings settings;
    Eigen::Vector3d start;
    Eigen::Vector3d end;
  };
  const std::vector<Case> cases{
      {{{"starting_point", Setting{5, 5, 5}}}, {5, 5, 5}, secret},
      {{{"domain", "ball"}, {"centre", Setting{1, 0, 0.5}}}, {1, 0, 0.5}, {1, -1, 0.5}},
      {{{"domain", "box"}, {"lower", 0}, {"upper", 3}, {"starting_point", Setting{2, 2, 1}}},
       {2, 2, 1},
       {1, 0, 0.5}},
      {{{"domain", "simplex"}}, Eigen::Vector3d::Constant(1.0 / 3), {0.75, 0, 0.25}}};
  for (auto [settings, start, end] : cases) {
    settings.insert(settings.end(), {{"algorithm", "scale-free"}, {"dimension", 3}});
    Learner learner(settings);
    EXPECT_LT((learner.answer() - start).norm(), 1e-12);
    double lowest = HUGE_VAL;
    for (int round = 0; round < 20'000; ++round) {
      const VectorXd w = learner.ask();
      ASSERT_TRUE(round > 0 || (w - start).norm() < 1e-12);
      lowest = std::min(lowest, w.minCoeff());
      learner.tell((w - secret).norm());
    }
    EXPECT_LT((learner.answer() - end).norm(), 0.05) << start.transpose();
    EXPECT_EQ(lowest >= 0, end.minCoeff() >= 0) << start.transpose();
  }
}

TEST(BlackBox, FollowsAStudyOnAGeneralDomainAndHasItsAnswer) {
  for (const std::string algorithm : {"convex", "flaxman", "self-tuning", "blocks"}) {
    for (const char* coordinates : {"centred", "rounded"}) {
      Settings keys{{"algorithm", algorithm}, {"domain", "simplex"}, {"coordinates", coordinates}};
      if (algorithm == "convex")
        keys.insert(
            keys.end(),
            {{"delta", 0.05}, {"step", "adaptive"}, {"estimator", "centered"}, {"v_min", 0.01}});
      const Results study = results_of(
          Study::parse("seeds = 1\nhorizon = 300\ndimension = 3\nprecision = "
                       "'float64'\n[environment]\nloss = 'formula'\n"
                       "formula = 'w[0]'\nlipschitz = 1\n[metrics]\nfirst = 'answer[0]'\n")
              .add_learner(keys));
      keys.insert(keys.end(), {{"dimension", 3}, {"horizon", 300}, {"lipschitz", 1}});
      Learner learner(keys);
      double total = 0;
      for (int round = 0; round < 300; ++round) {
        const double loss = learner.ask()[0];
        learner.tell(loss, 1.0 / 3);
        total += loss - 1.0 / 3;
      }
      EXPECT_NEAR(total, mean_of(study, "origin"), 1e-3 * std::abs(total))
          << algorithm << ' ' << coordinates;
      EXPECT_NEAR(learner.answer()[0], study.metrics.reals("mean").back(), 1e-4)
          << algorithm << ' ' << coordinates;
    }
  }
}

TEST(BlackBox, WarnsOnceOfALearnerThatIsStuck) {
  const auto warnings_of = [](Settings settings) {
    settings.insert(settings.end(), {{"dimension", 3}, {"horizon", 2500}, {"lipschitz", 1}});
    Learner learner(settings);
    while (learner.rounds() < 2500) learner.tell((learner.ask() - secret).norm(), secret.norm());
    return warning_kinds(learner.warnings());
  };
  const std::vector<std::string> stuck{"at-origin"};
  EXPECT_EQ(warnings_of({{"algorithm", "convex"}, {"delta", 0.9}}), stuck);
  EXPECT_EQ(warnings_of({{"round", "play(1e-9 * sphere())"}}), stuck);
  EXPECT_TRUE(warnings_of({{"round", "play(t % 2)"}}).empty());
  EXPECT_TRUE(warnings_of({{"algorithm", "self-tuning"}}).empty());
}

}  // namespace
}  // namespace cabsim::testing
