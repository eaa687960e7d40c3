#include <fmt/format.h>

#include <numeric>

#include "cabsim/math/rows.hpp"
#include "host/run/job_runner.hpp"
#include "tests/support/helpers.hpp"

namespace cabsim::testing {
namespace {

using SparseRows = OnEachBackend;
CABSIM_ON_EACH_BACKEND(SparseRows);

TEST_P(SparseRows, PlayTheSameRoundsAsDenseOnes) {
  constexpr std::size_t d = 40;
  std::vector<double> zeros_too(3 * d);
  zeros_too[0] = 0.5;
  zeros_too[33] = -0.25;
  zeros_too[2 * d + 39] = 1;
  const Numbers dense(zeros_too);
  const Numbers sparse({0.5, -0.25, 1}, {0, 2, 2, 3, 0, 33, 39});
  TempFolder folder;
  const Plan plan = make_plan(data_study(folder.write("rows", "1 40:1\n-1 1:1\n"),
                                         "algorithm=full-information; optimum=false; horizon=12"));
  for (const bool sequential : {false, true}) {
    const auto state_after = [&](const Numbers& rows) {
      BatchSpec spec = batch_spec_for(plan, plan.cells[0]);
      spec.data.rows = &rows;
      spec.sequential = sequential;
      spec.seeds = {0, 1, 2};
      spec.programs = {plan.cells[0].learner.program};
      const auto batch = backend->make_batch(spec);
      batch->advance(0, 12);
      return batch->read(0, math::scalar_slots + d);
    };
    EXPECT_EQ(state_after(sparse), state_after(dense));
    EXPECT_LT(state_after(sparse).at((math::scalar_slots + 33) * 3), 0);
  }
}

using DenseRows = OnEachBackend;
CABSIM_ON_EACH_BACKEND(DenseRows);

TEST_P(DenseRows, ReachEachSeedWholeAtAnyDimension) {
  constexpr std::uint32_t count = 7;
  constexpr std::uint32_t seeds = 35;
  for (const Precision precision : {Precision::float32, Precision::float64}) {
    for (const std::uint32_t d : {1, 2, 3, 4, 5, 8, 13}) {
      std::vector<double> values(std::size_t{count} * d);
      std::iota(values.begin(), values.end(), 1);
      const Numbers rows(values);
      const Numbers constants({0});
      BatchSpec spec{precision, static_cast<int>(d), 1, &constants, {&rows}};
      spec.seeds.resize(seeds);
      std::iota(spec.seeds.begin(), spec.seeds.end(), 0);
      // After one round, this comparator's state is the row that it met.
      spec.programs = {{{.method = math::Method::hindsight, .loss = math::LossKind::linear_rows}}};
      const auto batch = backend->make_batch(spec);
      batch->advance(0, 1);
      const auto state = batch->read(0, math::scalar_slots + d);
      for (std::uint32_t seed = 0; seed < seeds; ++seed) {
        const auto words = math::Philox<std::uint32_t>(1, seed)(math::Stream::row, 0, 0);
        const std::uint32_t row = math::row_index(words.x, words.y, count);
        for (std::uint32_t i = 0; i < d; ++i)
          ASSERT_EQ(state[(math::scalar_slots + i) * seeds + seed], values[row * d + i]) << d;
      }
    }
  }
}

}  // namespace
}  // namespace cabsim::testing
