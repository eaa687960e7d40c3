#include "host/output/results_file.hpp"
#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

namespace fs = std::filesystem;

class Extending : public ::testing::Test {
 protected:
  static Study sweep(const std::string& overrides) {
    return study_with(
        "seeds=70; horizon=20; noise=0.5;" + overrides,
        written_learner_table +
            "[[learner]]\nalgorithm = 'flaxman'\nstep = [0.01, 0.03]\ntune = 'step'\n");
  }

  [[nodiscard]] RunOptions options() const {
    return {.backend = "cpu", .out = folder / "out", .report = false, .extend = true};
  }

  /// Returns the rounds that were played.
  double extend(const Study& study) {
    RunOptions counting = options();
    double played = 0;
    counting.on_progress = [&](const Progress& progress) {
      played = std::round(progress.rounds_per_second * progress.seconds);
      return true;
    };
    results = run(study, counting);
    return played;
  }

  void expect_fresh_bytes(const Study& study) const {
    run(study, {.backend = "cpu", .out = folder / "fresh", .force = true, .report = false});
    for (const auto& file : fs::directory_iterator(folder / "fresh")) {
      const std::string name = file.path().filename();
      EXPECT_TRUE(folder.read("out/" + name) == folder.read("fresh/" + name)) << name;
    }
  }

  std::string refusal_to_extend(const Study& study) {
    const std::string before = folder.read("out/results.h5");
    std::string message = refusal_of([&] { extend(study); });
    EXPECT_TRUE(folder.read("out/results.h5") == before);
    return message;
  }

  void take_fixture(const std::string& name) const {
    fs::copy(CABSIM_SOURCE_DIR "/tests/fixtures/" + name, folder / "out",
             fs::copy_options::recursive);
  }

  TempFolder folder;
  Results results;
};

TEST_F(Extending, PlaysOnlyWhatIsNewAndGivesAFreshRunsBytes) {
  const std::string metric = "metrics.gap=loss(mean_play); seeds=128;";
  // Two learners, two trials and a winner.
  EXPECT_EQ(extend(sweep(metric)), 5 * 128 * 20);
  EXPECT_EQ(extend(sweep(metric + "seeds=200")), 5 * 72 * 20);
  expect_fresh_bytes(sweep(metric + "seeds=200"));
  // The 8 seeds of the last block are played again.
  EXPECT_EQ(extend(sweep(metric + "seeds=256")), 5 * 64 * 20);
  Study wider = sweep(metric + "seeds=256; horizon=[10, 20]");
  EXPECT_EQ(extend(wider), 5 * 256 * 10);
  wider.add_learner({{"algorithm", "spsa"}}).set("learner.1.name", "renamed");
  EXPECT_EQ(extend(wider), 256 * 30);
  expect_fresh_bytes(wider);
  EXPECT_EQ(extend(wider), 0);
}

TEST_F(Extending, AGridMayGainABetterValue) {
  extend(sweep("learner.3.step=[1e-6]"));
  const Study wider = sweep("learner.3.step=[1e-6, 0.03]");
  EXPECT_EQ(extend(wider), 3 * 70 * 20);
  EXPECT_EQ(results.summary.texts("tuned").back(), "step = 0.03");
  expect_fresh_bytes(wider);
}

TEST_F(Extending, AGoalMayBeTightened) {
  extend(sweep("seeds=5000; relative_error=0.05"));
  const std::size_t before = results.seeds;
  const Study tighter = sweep("seeds=5000; relative_error=0.004");
  extend(tighter);
  EXPECT_GT(results.seeds, before);
  expect_fresh_bytes(tighter);
  EXPECT_THAT(refusal_to_extend(sweep("seeds=5000; relative_error=0.05")),
              HasSubstr("at 0.004 or less"));
}

TEST_F(Extending, MergedShardsGainSeeds) {
  const Study study = sweep("");
  folder.write("s.toml", study.text());
  for (const std::string shard : {"0", "1"})
    ASSERT_EQ(folder.cabsim("run s.toml --shard " + shard + "/2 --out " + shard).status, 0);
  ASSERT_EQ(folder.cabsim("merge 0 1 --no-report --out out").status, 0);
  EXPECT_THAT(folder.cabsim("run s.toml --set seeds=99 --extend --no-report --out out").output,
              HasSubstr("extending the stored results"));
  expect_fresh_bytes(Study::load(folder / "s.toml").set("seeds=99"));
}

TEST_F(Extending, RefusesToLoseAnything) {
  extend(sweep("horizon=[10, 20]"));
  EXPECT_THAT(refusal_to_extend(sweep("")),
              HasSubstr("stored cell \"convex, horizon = 10\" and 4 others"));
  for (const std::string change :
       {"base_seed=2", "precision=float64", "curve_points=3", "norms=[1]", "metrics.m=t",
        "learner.3.step=[0.01, 0.02]", "learner.3.tune=[]", "noise=0.4"})
    EXPECT_THAT(refusal_to_extend(sweep("horizon=[10, 20];" + change)),
                HasSubstr("dropped or changed"))
        << change;
  EXPECT_THAT(refusal_to_extend(sweep("horizon=[10, 20]; seeds=69")), HasSubstr("70 or more"));
  EXPECT_THAT(refusal_to_extend(sweep("horizon=[10, 20]; relative_error=0.1")),
              HasSubstr("stop short"));
  EXPECT_THAT(refusal_of([&] { run(sweep(""), {.extend = true}); }), HasSubstr("no folder"));
  EXPECT_THAT(
      refusal_of([&] { run(sweep(""), {.out = folder / "out", .force = true, .extend = true}); }),
      HasSubstr("one of the two"));
  folder.write("out/ledger.bin", folder.read("out/ledger.bin").replace(99, 1, "\x7F"));
  EXPECT_THAT(refusal_to_extend(sweep("horizon=[10, 20, 30]")), HasSubstr("can then gain cells"));
}

TEST_F(Extending, WithoutALedgerCellsAreCarriedThroughStopsAndLaterExtensions) {
  const std::string metric = "metrics.gap=loss(mean_play);";
  run(sweep(metric), {.backend = "cpu", .out = folder / "out", .report = false, .ledger = false});
  EXPECT_THAT(refusal_to_extend(sweep(metric + "seeds=71")), HasSubstr("keep seeds = 70"));
  const std::string before = folder.read("out/results.h5");
  RunOptions stopping = options();
  stopping.max_seconds = 0;
  stopping.checkpoint_seconds = 1e-4;
  const Study wider = sweep(metric + "horizon=[5000, 20]");
  EXPECT_THROW(run(wider, stopping), Stopped);
  EXPECT_TRUE(folder.read("out/results.h5") == before);
  EXPECT_THAT(refusal_to_extend(sweep(metric + "horizon=[7, 20]")), HasSubstr("to give it up"));
  run(wider, {.backend = "cpu", .out = folder / "out", .resume = true, .report = false});

  const Study widest = sweep(metric + "horizon=[7, 5000, 20]");
  EXPECT_EQ(extend(widest), 5 * 70 * 7);
  Results fresh = results_of(widest);
  EXPECT_THAT(warning_kinds(results.warnings),
              ::testing::UnorderedElementsAreArray(warning_kinds(fresh.warnings)));
  fresh.warnings = results.warnings;  // a carried one has the cell's earlier label
  EXPECT_TRUE(encode_results(results) == encode_results(fresh));
}

TEST_F(Extending, TunedResultsOfVersion1Point1KeepTheirWinner) {
  take_fixture("release1_1/tuned/finished");
  const Results stored = load(folder / "out");
  Study study = Study::load(CABSIM_SOURCE_DIR "/tests/fixtures/release1_1/tuned/study.toml");
  EXPECT_EQ(extend(study.add_learner({{"algorithm", "flaxman"}})), 2 * 30'000);
  EXPECT_EQ(results.summary.texts("tuned").front(), stored.summary.texts("tuned").front());
  EXPECT_EQ(results.tuning.reals("mean_regret"), stored.tuning.reals("mean_regret"));
  EXPECT_EQ(mean_of(results, "target"), mean_of(stored, "target"));
}

TEST_F(Extending, ALedgerOfVersion1AndShardsOfVersion6GainSeeds) {
  take_fixture("version6");
  ASSERT_EQ(folder.cabsim("merge out/shard-0 out/shard-1 --no-report --out out/merged").status, 0);
  const Study study = Study::load(folder / "out/study.toml").set("seeds", 3);
  for (const char* name : {"out/finished", "out/merged"}) {
    EXPECT_THAT(run(study, {.out = folder / name, .report = false, .extend = true}).regret,
                ::testing::Pointwise(::testing::DoubleNear(1e-9), results_of(study).regret));
  }
  const Results uneven = load(folder / "out/uneven");
  EXPECT_EQ(std::pair(uneven.regret_of(1).size(), uneven.regret_of(3).size()),
            std::pair(std::size_t{600}, std::size_t{512}));
}

class LongExtending : public Extending {};

TEST_F(LongExtending, ResultsOfVersion1GainALearner) {
  take_fixture("version1/finished");
  const Results stored = load(folder / "out");
  Study study = Study::load(CABSIM_SOURCE_DIR "/tests/fixtures/version1/study.toml");
  EXPECT_EQ(extend(study.add_learner({{"algorithm", "flaxman"}})), 2 * 20'000);
  EXPECT_TRUE(
      std::ranges::equal(std::span(results.regret).first(stored.regret.size()), stored.regret));
  const Results fresh = results_of(study);
  for (const auto table : {&Results::summary, &Results::curves}) {
    EXPECT_THAT(
        (results.*table).reals("mean_regret"),
        ::testing::Pointwise(::testing::DoubleNear(1e-6), (fresh.*table).reals("mean_regret")));
  }
}

TEST_F(LongExtending, ACheckpointOfVersion6GoesOnExtending) {
  take_fixture("version6/extending");
  const Results stored = load(folder / "out");
  results = run(
      Study::load(CABSIM_SOURCE_DIR "/tests/fixtures/version6/study.toml").set("horizon=[50,2e6]"),
      {.backend = "cpu", .out = folder / "out", .resume = true, .report = false});
  EXPECT_EQ(mean_of(results, "target"), mean_of(stored, "target"));
  EXPECT_GT(mean_of(results, "target", 1), 100);
}

TEST_F(LongExtending, ACellThatACorrectionChangedIsKeptAndMarked) {
  take_fixture("version1_data/stopped");
  Study study = Study::load(CABSIM_SOURCE_DIR "/tests/fixtures/version1_data/study.toml");
  const Results stored =
      run(study, {.backend = "cpu", .out = folder / "out", .resume = true, .report = false});
  extend(study.add_learner({{"algorithm", "flaxman"}}));
  const std::size_t row = row_of(results, "optimum");
  for (const char* column : {"mean_regret", "comparator_norm", "v_min"})
    EXPECT_EQ(results.summary.reals(column)[row], stored.summary.reals(column)[row]);
  EXPECT_EQ(results.directions.at(
                static_cast<std::size_t>(results.summary.integers("comparator_direction")[row])),
            stored.directions.at(0));
  EXPECT_THAT(warning_kinds(results.warnings), ::testing::Contains("uncorrected").Times(1));
}

}  // namespace
}  // namespace cabsim::testing
