
#include "host/run/job_runner.hpp"
#include "tests/support/helpers.hpp"
#include "tests/support/transcription.hpp"

namespace cabsim::testing {
namespace {

struct Variant {
  std::string overrides;
  double delta = 0;
  double decay = 0;
};

/// The largest difference, over all rounds, in the scale, the direction and the total losses.
double distance_from_transcription(const Backend& backend, const Study& study,
                                   const Variant& variant) {
  const Plan plan = make_plan(study);
  const Cell& cell = plan.cells.front();
  const Comparator& comparator = cell.comparators.at(1);
  BatchSpec spec = batch_spec_for(plan, cell);
  spec.seeds = {70, 4'000'000'000};
  for (const Program* program : cell.programs()) spec.programs.push_back(*program);
  const auto batch = backend.make_batch(spec);
  Transcription paper(cell, spec.seeds.back(), variant.delta, variant.decay);
  const Vector point = comparator.norm * vector_at(plan.directions.at(0).data(), spec.dimension);
  double comparator_loss = 0;
  double worst = 0;
  const auto compare = [&](double found, double expected, double unit) {
    const double error = std::abs(found - expected) / (unit + std::abs(expected));
    worst = std::isnan(error) ? HUGE_VAL : std::max(worst, error);
  };
  const auto total_loss = [&](const std::vector<double>& state) {
    return cell.environment.lipschitz *
           math::long_total(math::loss_slot, [&](int slot) { return state[2 * slot + 1]; });
  };
  for (std::uint64_t round = 0; round < cell.horizon; ++round) {
    batch->advance(round, round + 1);
    paper.play_round();
    const auto state = batch->read(0, math::scalar_slots + spec.dimension);
    compare(state[2 * math::scale_slot + 1], paper.v, 0.01);
    compare(total_loss(state), paper.total_loss, 0.1);
    for (int i = 0; i < spec.dimension; ++i)
      compare(state[2 * (math::scalar_slots + i) + 1], paper.z[i], 0.1);
    comparator_loss += paper.loss_at(point).first;
    if (comparator.program)
      compare(total_loss(batch->read(1, math::tally_slots)), comparator_loss, 1);
  }
  return worst;
}

class Trajectory : public OnEachBackend {
 protected:
  void expect_to_follow(Study study, const Variant& variant) {
    SCOPED_TRACE(variant.overrides);
    // The transcription subtracts ℓ(0), and needs digits to be left.
    if (variant.overrides.find("flaxman") == std::string::npos) study.set("v_min", 1e-6);
    EXPECT_LT(distance_from_transcription(*backend, study.set("precision", "float64"), variant),
              1e-9);
    EXPECT_LT(distance_from_transcription(*backend, study.set("precision", "float32"), variant),
              1e-3);
  }

  void expect_each_to_follow(const std::vector<Variant>& variants) {
    for (const Variant& variant : variants)
      expect_to_follow(study_with("horizon=80;" + variant.overrides), variant);
  }
};
CABSIM_ON_EACH_BACKEND(Trajectory);

TEST_P(Trajectory, ConvexLearnersFollowThePaper) {
  expect_each_to_follow(
      {{"dimension=1"},
       {"dimension=8; delta=0.2; lipschitz=3; initial_wealth=50", 0.2},
       {"dimension=5; delta=0.1; scale=kt; noise=0.5; flip_every=7", 0.1},
       {"dimension=2; delta=0.3; domain=ball; radius=0.05; initial_wealth=100", 0.3},
       {"delta=0.1; estimator=centered; step=adaptive; target_direction=[3, -4, 0]", 0.1},
       {"algorithm=convex-smooth; loss=smooth-distance; lipschitz=0.1; dimension=7"},
       {"algorithm=convex-smooth; loss=smooth-distance; delta={kind='decay', factor=2, "
        "exponent=0.5}",
        2, 0.5},
       {"domain=box; delta={kind='decay', factor=0.9, exponent=0.5}; initial_wealth=30", 0.9, 0.5},
       {"algorithm=flaxman; radius=2; delta={kind='power', factor=4, exponent=1}; dimension=6",
        0.05}});
}

TEST_P(Trajectory, ProjectionsAndFullInformationFollowThePaper) {
  for (const std::string domain : {"ball", "box", "l1-ball", "ellipsoid; semi_axes=[2, 0.5, 1]"}) {
    expect_each_to_follow(
        {{"delta=0.1; step=adaptive; target_norm=3; noise=0.3; domain=" + domain, 0.1},
         {"algorithm=full-information; target_norm=3; noise=1; domain=" + domain}});
  }
}

TEST_P(Trajectory, LinearLearnersFollowThePaper) {
  for (const std::string domain :
       {"unconstrained", "box", "l1-ball", "ellipsoid; semi_axes=[2, 0.5, 1]"}) {
    expect_each_to_follow(
        {{"algorithm=linear; loss=linear; noise=0.5; lipschitz=2; flip_every=50; domain=" +
          domain}});
  }
}

TEST_P(Trajectory, LargeDimensionsFollowThePaper) {
  const std::string linear = "algorithm=linear; loss=linear; noise=0.2; domain=";
  for (const std::string dimension :
       {"horizon=12; dimension=9; ", "horizon=12; dimension=16; ", "horizon=6; dimension=17; "}) {
    expect_each_to_follow({{dimension + "delta=0.1; noise=0.5; step=adaptive; domain=l1-ball", 0.1},
                           {dimension + linear + "ball"},
                           {dimension + linear + "box"},
                           {dimension + linear + "l1-ball"}});
  }
  expect_each_to_follow({{"dimension=4096; horizon=3; delta=0.1", 0.1}});
}

TEST_P(Trajectory, LossesFromAFileFollowThePaper) {
  for (const Variant& variant : std::vector<Variant>{
           {"algorithm=convex-smooth; delta=0.5; initial_wealth=1000", 0.5},
           {"loss=hinge; algorithm=flaxman; radius=3; delta=0.3; order=sequential", 0.3},
           {"algorithm=full-information"},
           {"loss=hinge; algorithm=full-information"},
           {"loss=linear; algorithm=linear; domain=ball"}}) {
    TempFolder folder;
    const auto file =
        folder.write("data", "1 1:1 2:0.5\n-1 1:0.8 3:-1\n1 2:-0.3 3:2\n-1 1:-1 2:1\n1 1:0.1\n");
    expect_to_follow(data_study(file, variant.overrides), variant);
  }
}

TEST_P(Trajectory, AWrongDeltaIsNoticed) {
  EXPECT_GT(distance_from_transcription(*backend, study_with("delta=0.2; initial_wealth=50"),
                                        {"", 0.202}),
            1e-3);
}

}  // namespace
}  // namespace cabsim::testing
