// Real processes, stopped and killed.
#include <fmt/format.h>

#include <chrono>
#include <random>

#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

class LongProcesses : public ::testing::Test {
 protected:
  static constexpr std::array files{"summary.csv", "curves.csv", "results.h5", "ledger.bin"};

  void SetUp() override {
    folder.write("s.toml",
                 "seeds = 200\nhorizon = [500, 4e4]\ndimension = 5\n[environment]\nloss = "
                 "'linear'\nnoise = 0.5\n"
                 "[[learner]]\nalgorithm = ['convex', 'linear']\ndomain = 'ball'\n" +
                     written_learner_table +
                     "[[learner]]\nalgorithm = 'flaxman'\nstep = [1e-3, 1e-2]\ntune = 'step'\n");
    const auto start = std::chrono::steady_clock::now();
    ASSERT_EQ(folder.cabsim("run s.toml --out whole").status, 0);
    seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

  void expect_whole(const std::string& out, bool may_be_absent = false) const {
    for (const std::string name : files) {
      if (may_be_absent && !std::filesystem::exists(folder / out / name)) continue;
      EXPECT_TRUE(folder.read(out + "/" + name) == folder.read("whole/" + name))
          << out << "/" << name;
    }
  }

  /// Goes on from the checkpoint, which must be there.
  void expect_to_resume(const std::string& out, const std::string& launcher = "") const {
    const ProcessResult resumed =
        folder.cabsim("run s.toml --no-report --resume --out " + out, launcher);
    EXPECT_EQ(resumed.status, 0);
    EXPECT_THAT(resumed.output, HasSubstr("resuming at"));
    expect_whole(out);
  }

  TempFolder folder;
  double seconds = 0;
};

/// CABSIM_KILLS sets how many. Half of the kills come as soon as a file is seen being written.
TEST_F(LongProcesses, ResumeToTheSameBytesAfterSigkill) {
  folder.write(
      "kill.sh",
      "seconds=$1; sign=$2; shift 2; \"$@\" & sleep $seconds\n"
      "while [ ! $sign o/.cabsim-staging ] && [ ! -e o/results.h5 ] && kill -0 $!; do :; done\n"
      "kill -KILL $!; wait $!\n");
  const char* wanted = std::getenv("CABSIM_KILLS");
  std::mt19937_64 random(9);
  std::map<std::string, int> kills_during;
  for (int kills = 0; kills < (wanted != nullptr ? std::stoi(wanted) : 8);) {
    const double delay = std::uniform_real_distribution(0.0, 0.6 * seconds)(random);
    const std::string run = fmt::format(
        "run s.toml --out o --resume --checkpoint-every 0.02 --threads {}", 1 + random() % 3);
    const int status =
        folder
            .cabsim(run, kills % 2 == 0 ? fmt::format("timeout -s KILL {:.3f}", delay + 0.001)
                                        : fmt::format("bash kill.sh {:.3f} -e", delay / 2))
            .status;
    ASSERT_TRUE(status == 0 || status == 137) << status;
    expect_whole("o", status != 0);
    const auto staging = folder / "o/.cabsim-staging";
    if (status == 0) {
      std::filesystem::remove_all(folder / "o");
      ++kills_during["(finished runs)"];
    } else {
      ++kills;
      ++kills_during[std::filesystem::is_directory(staging) ? "results"
                     : std::filesystem::exists(staging)     ? "a checkpoint"
                                                            : "other work"];
    }
  }
  ASSERT_EQ(folder.cabsim("run s.toml --out o --resume").status, 0);
  expect_whole("o");
  for (const auto& [moment, count] : kills_during) std::cout << moment << ": " << count << '\n';
}

TEST_F(LongProcesses, AnExtensionThatIsKilledLosesNothing) {
  ASSERT_EQ(folder.cabsim("run s.toml --no-report --set seeds=70 --set horizon=500 --out o").status,
            0);
  const std::string before = folder.read("o/results.h5");
  int kills = 0;
  for (double delay = seconds / 16;; delay *= 1.3, ++kills) {
    const int status = folder
                           .cabsim("run s.toml --out o --extend --checkpoint-every 0.02",
                                   fmt::format("timeout -s KILL {:.3f}", delay))
                           .status;
    if (status != 137) break;
    // While the new files are moved in, which the next run finishes, there is no results.h5.
    if (!std::filesystem::exists(folder / "o/results.h5")) continue;
    const std::string now = folder.read("o/results.h5");
    EXPECT_TRUE(now == before || now == folder.read("whole/results.h5"));
  }
  EXPECT_GT(kills, 0);
  expect_whole("o");
}

TEST_F(LongProcesses, StopWithStatus75OnASignal) {
  for (const std::string signal : {"INT", "TERM", "USR1"}) {
    const ProcessResult stopped = folder.cabsim("run s.toml --set horizon=1e13 --out " + signal,
                                                "timeout --preserve-status -s " + signal + " 1");
    EXPECT_EQ(stopped.status, 75);
    EXPECT_THAT(
        folder.cabsim("run s.toml --set horizon=1e13 --resume --max-time 0 --out " + signal).output,
        HasSubstr("resuming at"));
  }
}

#ifdef CABSIM_MPIEXEC
std::string mpirun(int ranks) {
  return fmt::format(
      "{} --allow-run-as-root --oversubscribe --bind-to none --mca btl self,vader --mca "
      "oob_tcp_if_include lo -np {}",
      CABSIM_MPIEXEC, ranks);
}

TEST_F(LongProcesses, RanksGiveOneProcesssBytes) {
  for (const int ranks : {1, 2, 3}) {
    EXPECT_EQ(
        folder.cabsim(fmt::format("run s.toml --no-report --out {}", ranks), mpirun(ranks)).status,
        0);
    expect_whole(std::to_string(ranks));
  }
  const std::string tiny =
      "run s.toml --no-report --set seeds=5 --set horizon=99 --set learner.1.algorithm=linear "
      "--out ";
  EXPECT_EQ(folder.cabsim(tiny + "alone").status, 0);
  EXPECT_THAT(folder.cabsim(tiny + "idle", mpirun(3)).output, HasSubstr("on each of 3 ranks"));
  EXPECT_TRUE(folder.read("alone/results.h5") == folder.read("idle/results.h5"));
}

TEST_F(LongProcesses, RanksStopAtTheSameNumberOfSeeds) {
  const std::string run =
      "run s.toml --no-report --set seeds=9000 --set horizon=[20,200] --set relative_error=0.02 "
      "--out ";
  EXPECT_THAT(folder.cabsim(run + "alone").output,
              ::testing::ContainsRegex("playing up to 512 .*playing up to"));
  EXPECT_EQ(folder.cabsim(run + "ranks", mpirun(3)).status, 0);
  EXPECT_TRUE(folder.read("alone/results.h5") == folder.read("ranks/results.h5"));
}

TEST_F(LongProcesses, RanksExtendResults) {
  ASSERT_EQ(folder.cabsim("run s.toml --no-report --set seeds=70 --out o").status, 0);
  EXPECT_EQ(folder.cabsim("run s.toml --no-report --extend --out o", mpirun(2)).status, 0);
  expect_whole("o");
}

TEST_F(LongProcesses, RanksResumeWithAnotherCount) {
  EXPECT_EQ(
      folder.cabsim("run s.toml --out o --max-time 0 --checkpoint-every 0.01", mpirun(3)).status,
      75);
  expect_to_resume("o", mpirun(2));
}

TEST_F(LongProcesses, AKilledRankEndsTheJobWhichThenResumes) {
  folder.write("victim.sh",
               "\"$@\" & while [ ! -e o/checkpoint.bin ] && kill -0 $!; do :; done; kill -KILL $!; "
               "wait $!\n");
  const std::string run = "run s.toml --out o --threads 1 --checkpoint-every 0.005";
  EXPECT_EQ(folder.cabsim(run, mpirun(1) + " CABSIM " + run + " : -np 1 bash victim.sh").status,
            137);
  expect_to_resume("o");
}

TEST_F(LongProcesses, AnErrorOnOneRankEndsTheJob) {
  const ProcessResult result = folder.cabsim("run s.toml --out o --set seeds=9",
                                             mpirun(1) + " CABSIM run s.toml --out o : -np 1");
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.output, HasSubstr("rank 1: its study, data, shard or --out differs"));
  EXPECT_THAT(
      folder.cabsim("run s.toml --out b", mpirun(1) + " CABSIM run s.toml --out a : -np 1").output,
      HasSubstr("--out differs"));
  EXPECT_EQ(folder
                .cabsim("run s.toml --out o --shard 1/2",
                        mpirun(1) + " CABSIM run s.toml --out o --shard 0/2 : -np 1")
                .status,
            2);
}
#else
TEST_F(LongProcesses, Ranks) { GTEST_SKIP() << "built without MPI"; }
#endif

}  // namespace
}  // namespace cabsim::testing
