#include "tests/support/helpers.hpp"

namespace cabsim::testing {
namespace {

/// Expected regret from an independent float64 program with another generator, over 1,024 seeds.
struct Reference {
  std::string name;
  std::string overrides;
  double mean;
  double std_error;
};

std::vector<Reference> references() {
  const std::string small = "dimension=4; horizon=5e4; ";
  const std::string large = "dimension=8; horizon=1e5; ";
  const std::string linear =
      "algorithm=linear; loss=linear; dimension=4; drift=0.2; noise=0.5; horizon=1e4; ";
  return {{"convex", large, 49559.8, 109},
          {"small_target", large + "target_norm=0.01", 459.184, 0.862},
          {"far_noisy_target", small + "target_norm=100; noise=0.5", 1.47459e6, 6.34e3},
          {"kt", small + "scale=kt; delta=0.15", 36230, 122},
          {"ball", small + "domain=ball; target_norm=0.5", 11158.2, 26.8},
          {"box", small + "domain=box; target_norm=0.9", 23325.5, 39.9},
          {"l1_ball", small + "domain=l1-ball; target_norm=0.4", 11320.9, 21.1},
          {"smooth", small + "algorithm=convex-smooth; loss=smooth-distance", 4648.59, 4.44},
          {"heart_scale", "algorithm=convex-smooth; horizon=1e5", -2747.95, 4.1},
          {"flaxman_small_target", large + "algorithm=flaxman; target_norm=0.01", 15944.1, 0.0954},
          {"flaxman", large + "algorithm=flaxman", 33600.4, 11.6},
          {"centered_adaptive", large + "estimator=centered; step=adaptive", 17525.9, 2.8},
          {"linear_ball", linear + "domain=ball", 590.078, 0.666},
          {"linear_box", linear + "domain=box", 778.541, 0.678}};
}

double combined_errors_off(const Reference& reference, const std::string& precision) {
  const bool from_file = reference.name == "heart_scale";
  Study study =
      from_file ? data_study(heart_scale, reference.overrides) : study_with(reference.overrides);
  const Results results = results_of(study.set("seeds", 512).set("precision", precision));
  const std::size_t row = row_of(results, from_file ? "origin" : "target");
  return std::abs(results.summary.reals("mean_regret")[row] - reference.mean) /
         std::hypot(results.summary.reals("std_error")[row], reference.std_error);
}

class LongReference : public ::testing::TestWithParam<Reference> {};
INSTANTIATE_TEST_SUITE_P(, LongReference, ::testing::ValuesIn(references()),
                         [](const auto& one) { return one.param.name; });

TEST_P(LongReference, AgreesWithinFourStandardErrors) {
  EXPECT_LT(combined_errors_off(GetParam(), "float32"), 4);
  EXPECT_LT(combined_errors_off(GetParam(), "float64"), 4);
}

TEST(LongReferenceTwin, ADeltaThatIsAFifthOffIsRejected) {
  Reference reference = references().at(7);
  reference.overrides += "; delta={kind='theorem', factor=1.2}";
  EXPECT_GT(combined_errors_off(reference, "float32"), 8);
}

}  // namespace
}  // namespace cabsim::testing
