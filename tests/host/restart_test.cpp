#include <thread>

#include "host/output/folder.hpp"
#include "host/output/results_file.hpp"
#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

namespace fs = std::filesystem;

/// Plays one slice for each report of progress, so that a stop always lands within the horizon.
class Paced final : public Backend {
 public:
  explicit Paced(const Backend& inner) : inner_(inner) {}

  [[nodiscard]] std::string name() const override { return inner_.name(); }
  [[nodiscard]] std::string hardware() const override { return ""; }
  [[nodiscard]] int workers() const override { return 1; }
  [[nodiscard]] BatchLimits limits() const override { return inner_.limits(); }
  [[nodiscard]] std::unique_ptr<Batch> make_batch(BatchSpec spec) const override {
    return std::make_unique<PacedBatch>(inner_.make_batch(std::move(spec)), reported);
  }

  mutable std::atomic<bool> reported = false;

 private:
  struct PacedBatch final : Batch {
    PacedBatch(std::unique_ptr<Batch> batch, std::atomic<bool>& flag)
        : inner(std::move(batch)), reported(flag) {}
    void advance(std::uint64_t first, std::uint64_t last) override {
      inner->advance(first, last);
      // No report comes while the run is stopping.
      for (int i = 0; i < 50 && !reported.exchange(false); ++i)
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    std::vector<math::Moments> reduce(const std::vector<math::Series>& series) override {
      return inner->reduce(series);
    }
    std::vector<double> read(std::size_t program, std::size_t slots) override {
      return inner->read(program, slots);
    }
    void write(std::size_t program, std::span<const double> state) override {
      inner->write(program, state);
    }

    std::unique_ptr<Batch> inner;
    std::atomic<bool>& reported;
  };

  const Backend& inner_;
};

class Restart : public OnEachBackend {};
CABSIM_ON_EACH_BACKEND(Restart);

void expect_same_after_restarts(const Backend& backend, const Study& study) {
  const TempFolder folder;
  const Paced paced(backend);
  RunOptions options{
      .out = folder / "out", .resume = true, .report = false, .checkpoint_seconds = 1e-3};
  for (const double share : {0.01, 0.2}) {
    options.on_progress = [&](const Progress& progress) {
      const bool go_on = progress.rounds_done < share * progress.rounds_total;
      paced.reported = go_on;
      return go_on;
    };
    EXPECT_THROW(run_on(paced, study, options), Stopped);
  }
  options.on_progress = nullptr;
  run_on(backend, study, options);
  EXPECT_TRUE(folder.read("out/results.h5") == encode_results(run_on(backend, study)));
  EXPECT_FALSE(fs::exists(folder / "out/checkpoint.bin"));
}

TEST_P(Restart, InTheMiddleOfAHorizonGivesTheSameBytes) {
  expect_same_after_restarts(*backend,
                             study_with("seeds=65; horizon=200; loss=['linear', 'formula']; "
                                        "formula=sin(t) * sum(w - p); lipschitz=2;"
                                        "noise=0.5; learner.1.domain=ball; learner.1.step=adaptive",
                                        written_learner_table));
}

TEST_P(Restart, KeepsTheValuesInFlightTheEnvironmentsStateAndTheMetrics) {
  expect_same_after_restarts(*backend,
                             study_with("seeds=65; horizon=100; loss=formula; formula=dot(lean, "
                                        "w); lipschitz=9; environment.start=lean = sphere();"
                                        "after=lean = unit(lean + 0.1 * played + 0.1 * normal()); "
                                        "delay=integers(0, 20); max_delay=19;"
                                        "learner.1.domain=simplex; metrics.gap=loss(mean_play)",
                                        written_learner_table));
}

TEST_P(Restart, OfAReducedStudyKeepsItsFrame) {
  expect_same_after_restarts(
      *backend, study_with("seeds=65; horizon=100; simulate=reduced; dimension=1e6; noise=0.5; "
                           "initial_wealth=1e6; metrics.gap=loss(mean_play)"));
}

TEST_P(Restart, StopsAtTheSameNumberOfSeeds) {
  expect_same_after_restarts(
      *backend,
      study_with("seeds=800; horizon=10; algorithm=flaxman; noise=[0, 1]; relative_error=0.005"));
}

TEST(Checkpoints, ThatAreChangedDamagedOrNewerAreRefused) {
  TempFolder folder;
  const auto data = folder.write("data", "1 1:1\n-1 1:0.5\n1 1:-1\n");
  const Study study = data_study(data, "horizon=1e12");
  const RunOptions options{.backend = "cpu",
                           .out = folder / "out",
                           .resume = true,
                           .checkpoint_seconds = 0.01,
                           .max_seconds = 0};
  EXPECT_THROW(run(study, options), Stopped);
  const std::string good = folder.read("out/checkpoint.bin");
  const auto refusal_with = [&](const std::string& bytes, const Study& changed) {
    folder.write("out/checkpoint.bin", bytes);
    std::string message = refusal_of([&] { run(changed, options); });
    EXPECT_TRUE(folder.read("out/checkpoint.bin") == bytes);
    return message;
  };
  EXPECT_THAT(refusal_with(good, Study(study).set("delta", 0.1)), HasSubstr("have changed"));
  EXPECT_THAT(refusal_with(good.substr(0, good.size() - 1), study), HasSubstr("checksum"));
  EXPECT_THAT(refusal_with(std::string(good).replace(60, 1, "\x7F"), study), HasSubstr("checksum"));
  EXPECT_THAT(refusal_with(std::string(good).replace(8, 1, "\x63"), study), HasSubstr("newer"));
  EXPECT_THAT(refusal_with("", study), HasSubstr("not a cabsim checkpoint"));
  folder.write("data", "1 1:1\n-1 1:0.6\n1 1:-1\n");
  EXPECT_THAT(refusal_with(good, study), HasSubstr("have changed"));
  EXPECT_THAT(refusal_of([&] { run(study, {.out = folder / "out"}); }), HasSubstr("--resume"));
}

TEST(Folders, FinishAPublicationThatWasCutOff) {
  for (const std::string stage :
       {"out/.cabsim-staging/", "out/.cabsim-ready/", "out/.cabsim-moving/"}) {
    TempFolder folder;
    const bool moving = stage.find("moving") != std::string::npos;
    folder.write("out/summary.csv", moving ? "new" : "old");
    if (!moving) folder.write("out/results.h5", "old");
    if (!moving) folder.write(stage + "summary.csv", "new");
    folder.write(stage + "results.h5", "new");
    const OutputFolder reopened(folder / "out");
    const std::string expected = stage.find("staging") != std::string::npos ? "old" : "new";
    EXPECT_EQ(folder.read("out/summary.csv"), expected);
    EXPECT_EQ(folder.read("out/results.h5"), expected);
    EXPECT_FALSE(fs::exists(folder / stage));
  }
}

}  // namespace
}  // namespace cabsim::testing
