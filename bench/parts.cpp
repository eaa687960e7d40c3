// The parts of a round, in float32 on one core. An item is one instance's sample, projection or
// round.
#include <benchmark/benchmark.h>

#include <numeric>

#include "host/run/job_runner.hpp"
#include "kernels/simd/advance.hpp"
#include "kernels/simd/cpu_backend.hpp"

namespace cabsim {
namespace {

using Draws = simd::TileDraws<float, simd::Target>;
using Real = Draws::Real;

Draws::Generator make_generator() {
  std::array<std::uint32_t, Real::lanes> seeds{};
  std::iota(seeds.begin(), seeds.end(), 0U);
  return {1, seeds.data()};
}

void count_items(benchmark::State& state, std::size_t per_iteration) {
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(per_iteration));
}

[[gnu::flatten]] void fill_sphere(const Draws::Generator& generator, std::uint64_t round,
                                  std::vector<Real>& sample) {
  Real* out = sample.data();
  math::draw_sphere(Draws::Space{{}, static_cast<int>(sample.size())}, generator,
                    math::Stream::sphere, round, out);
}

[[gnu::flatten]] void step_and_project(math::Shape shape, const float* semi_axes,
                                       std::vector<Real>& z, const Real* s) {
  math::descend(Draws::Space{{}, static_cast<int>(z.size())}, shape, semi_axes, z, Real(0.01), s,
                Real(0.5));
}

void sphere(benchmark::State& state) {
  const auto generator = make_generator();
  std::vector<Real> sample(static_cast<std::size_t>(state.range(0)));
  for (std::uint64_t round = 0; state.KeepRunning(); ++round) {
    fill_sphere(generator, round, sample);
    benchmark::DoNotOptimize(sample.data());
    benchmark::ClobberMemory();
  }
  count_items(state, Real::lanes);
}
BENCHMARK(sphere)->Arg(2)->Arg(8)->Arg(9)->Arg(64)->Arg(1024);

/// Every step leaves the set, so every projection has work to do.
void projection(benchmark::State& state, math::Shape shape) {
  std::vector<Real> gradient(static_cast<std::size_t>(state.range(0)));
  fill_sphere(make_generator(), 0, gradient);
  std::vector<Real> z = gradient;
  std::vector<float> semi_axes(z.size(), 0.5F);
  semi_axes[0] = 1;
  while (state.KeepRunning()) {
    step_and_project(shape, semi_axes.data(), z, gradient.data());
    benchmark::DoNotOptimize(z.data());
    benchmark::ClobberMemory();
  }
  count_items(state, Real::lanes);
}
BENCHMARK_CAPTURE(projection, ball, math::Shape::ball)->Arg(8)->Arg(64);
BENCHMARK_CAPTURE(projection, box, math::Shape::box)->Arg(8)->Arg(64);
BENCHMARK_CAPTURE(projection, l1_ball, math::Shape::l1_ball)->Arg(8)->Arg(64);
BENCHMARK_CAPTURE(projection, ellipsoid, math::Shape::ellipsoid)->Arg(8)->Arg(64);

void learner(benchmark::State& state, const char* algorithm, const char* domain, const char* loss) {
  Study study;
  study.set("algorithm", algorithm)
      .set("domain", domain)
      .set("loss", loss)
      .set("dimension", 8)
      .set("horizon", 1e6);
  const Plan plan = make_plan(study);
  BatchSpec spec = batch_spec_for(plan, plan.cells[0]);
  spec.programs = {plan.cells[0].learner.program};
  spec.seeds.resize(math::block_seeds);
  std::iota(spec.seeds.begin(), spec.seeds.end(), 0U);
  const auto batch = simd::make_cpu_backend(simd::preferred_instruction_set(), 1)->make_batch(spec);
  constexpr std::uint64_t rounds = 256;
  for (std::uint64_t done = 0; state.KeepRunning(); done += rounds)
    batch->advance(done, done + rounds);
  count_items(state, rounds * math::block_seeds);
}
BENCHMARK_CAPTURE(learner, convex, "convex", "unconstrained", "distance");
BENCHMARK_CAPTURE(learner, convex_smooth, "convex-smooth", "unconstrained", "smooth-distance");
BENCHMARK_CAPTURE(learner, flaxman, "flaxman", "ball", "distance");
BENCHMARK_CAPTURE(learner, full_information, "full-information", "ball", "distance");
BENCHMARK_CAPTURE(learner, linear_ball, "linear", "ball", "linear");
BENCHMARK_CAPTURE(learner, linear_box, "linear", "box", "linear");
BENCHMARK_CAPTURE(learner, linear_l1_ball, "linear", "l1-ball", "linear");

}  // namespace
}  // namespace cabsim
