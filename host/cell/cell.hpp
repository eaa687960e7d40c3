// One combination of a study's axes, with every default filled in. NaN means "does not apply".
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>

#include "cabsim/plugin.hpp"
#include "host/data/dataset.hpp"
#include "host/domain/domain.hpp"
#include "host/formula/round.hpp"
#include "host/formula/text.hpp"
#include "host/study/keys.hpp"
#include "host/support/corrections.hpp"
#include "kernels/batch.hpp"

namespace cabsim {

struct LearnerEntry;
struct LossEntry;

struct NamedNumber {
  std::string name;
  double value;
};

/// An environment with more to it than a loss, metrics, or a domain that the kernels do not know.
/// The whole round is then one program, which also scores the comparators.
struct Stage {
  formula::Round round;  ///< without its learner
  std::vector<std::string> metrics;
  std::shared_ptr<const Dataset> test_data;
  formula::Compiled survey;
  bool has_target = false;
};

/// What learners and comparators are told of the losses.
struct EnvironmentSpec {
  std::string loss;
  const LossEntry* entry = nullptr;
  const Plugin* plugin = nullptr;
  Precision precision = Precision::float64;
  Corrections corrections;
  formula::Rewrites rewrites;
  formula::Reduction reduction;
  int dimension = 0;  ///< of the vectors that are stored, which if reduced is a stand-in
  double lipschitz = 1;
  bool states_horizon = true;    ///< ask and tell need not, and then the longest stands in
  bool states_lipschitz = true;  ///< or else 1 stands in, and nothing reads it
  std::shared_ptr<const std::vector<double>>
      slope_bounds;  ///< on each coordinate of the gradient, if stated
  double smoothness = absent;
  double strong_convexity = 0;
  bool is_linear = false;
  bool has_subgradients = true;
  double slope_at_origin = absent;  ///< the norm of the expected gradient there, or a bound on it
  double reach = HUGE_VAL;          ///< L holds within the ball of this radius
  double target_norm = absent;
  double noise = absent;
  std::uint64_t flip_every = 0;
  std::shared_ptr<const std::vector<double>> direction;  ///< e
  /// If reduced: takes a point of d coordinates to the frame.
  std::function<std::vector<double>(const std::vector<double>&)> to_frame;
  std::shared_ptr<const Dataset> data;
  bool sequential = false;
  std::optional<double> at_origin = 0;  ///< ℓ(0) before the shift, if it is the same in every round
  std::array<double, 2> at_target{};    ///< or else, of a built-in loss: E ℓ(target), with e and −e
  bool shows_raw_loss = false;          ///< and that differs from the shifted one
  double observation_noise = 0;
  Program program;                     ///< meets these losses, and has no method yet
  std::shared_ptr<const Stage> stage;  ///< null for a plain environment

  // Of a formula.
  std::vector<NamedNumber> parameters;
  std::shared_ptr<const formula::Findings> findings;
  std::function<formula::Compiled(Precision, bool probes)> compile;

  /// d
  [[nodiscard]] int whole_dimension() const { return reduction ? reduction.dimension : dimension; }
  [[nodiscard]] const Dataset* test_data() const {
    return stage ? stage->test_data.get() : nullptr;
  }
  [[nodiscard]] std::span<const std::string> metrics() const {
    return stage ? std::span(stage->metrics) : std::span<const std::string>{};
  }

  /// The program for code that holds the loss itself.
  [[nodiscard]] static Program without_loss(Program program) {
    program.loss = nullptr;
    if (program.recipe.loss == math::LossKind::formula)
      program.recipe.loss = math::LossKind::distance;
    return program;
  }
};

/// What a learner sees in a round. Only learners of one kind are rivals.
enum class FeedbackKind : std::uint8_t { one_point, several_points, gradients };
inline const std::vector<std::string> feedback_names{"one point", "several points", "gradients"};

struct LearnerSpec {
  std::string name;
  const LearnerEntry* entry = nullptr;
  FeedbackKind feedback{};
  Domain domain;
  std::shared_ptr<const Coordinates> coordinates;  ///< null for the domain's own
  Program program;
  std::shared_ptr<const formula::Round> round;  ///< on a stage: all but the comparators
  std::string tuned_by;                         ///< a metric, or empty for the loss
  std::set<std::string> tuned_keys;

  // Of a formula.
  std::vector<NamedNumber> parameters;
  std::shared_ptr<const formula::Findings> findings;
  std::vector<std::string> tracked;
  std::function<formula::Compiled()> probe;
  bool reads_lipschitz = true;

  // For ask and tell.
  /// Its code for a purpose, also if it is built in. A `v_min` above 0 replaces that parameter.
  std::function<formula::Compiled(formula::Purpose, double v_min)> compile;
  bool has_floor_parameter = false;
  bool has_answer = false;

  /// The domain in the learner's coordinates.
  [[nodiscard]] const Domain& body() const { return coordinates ? coordinates->body : domain; }
};

struct FixedPoint {
  double norm = 0;
  std::vector<double> direction;
  double gap = absent;  ///< as an Optimum's
};

/// The comparators `optimum` of a run that has begun, by cell.
using StoredOptima = std::map<std::size_t, FixedPoint>;

struct Comparator {
  std::string name;
  double norm = 0;
  std::int64_t direction = -1;  ///< indexes the plan's directions
  double gauge = 0;             ///< the scale at which the learner would play this point
  bool in_domain = true;
  double gap = absent;  ///< of `optimum`: how far above the least mean loss it may be, if known
  /// Simulated by a program, or tallied in this slot of the learner's state. Otherwise the loss in
  /// a round is known: with e, and with −e.
  int slot = 0;
  std::optional<Program> program;
  std::array<double, 2> round_loss{};
};

/// A cell's value on an axis that is tuned.
struct TunedValue {
  std::string axis;
  std::string text;
  double number = absent;  ///< if the axis has an order
};

/// The cells that differ only on tuned axes are the candidates of one contest. Each has a trial:
/// the same cell on other seeds.
struct Candidacy {
  std::uint64_t contest = 0;  ///< from 1; 0 where nothing is tuned
  std::uint64_t trial = 0;    ///< a candidate's, among the cells
  bool is_trial = false;
  std::vector<TunedValue> values;
};

/// Seeds are added until the 95% interval is within this share of the mean.
struct SeedGoal {
  double relative_error = 0;  ///< 0 where the number of seeds is fixed
  std::string metric;         ///< empty for the regret against the main comparator

  explicit operator bool() const { return relative_error > 0; }
};

struct Cell {
  std::uint64_t horizon = 0;
  std::uint64_t problem = 0;  ///< the same for cells that differ only in their learners
  EnvironmentSpec environment;
  LearnerSpec learner;
  Facts facts;
  std::vector<NamedNumber>
      parameter_columns;  ///< the formulas' parameters, as the results name them
  std::vector<Comparator> comparators;
  /// It loses 0 before the shift, so regret against it is `mean_loss`. If it has no program, its
  /// known loss comes on top of what the comparator `lossless_base` has tallied.
  Comparator lossless;
  std::size_t lossless_base = 0;
  std::vector<std::pair<std::string, std::string>> axes;  ///< the keys that vary, with their values
  std::string label;
  std::string
      key;  ///< a hash of all that a seed's numbers depend on, by which --extend knows the cell
  Candidacy candidacy;

  /// Above any study's own seeds, for a trial.
  [[nodiscard]] std::uint32_t first_seed() const { return candidacy.is_trial ? 1U << 31U : 0; }

  /// Where the learner's state has the totals of the comparators that its program scores.
  [[nodiscard]] std::vector<int> tallies() const {
    std::vector<int> slots = learner.findings ? learner.findings->tally_slots : std::vector<int>{};
    std::erase(slots, 0);
    return slots;
  }
  /// How many numbers of each seed a recorded round keeps.
  [[nodiscard]] std::size_t sampled() const {
    return learner.tracked.size() + environment.metrics().size();
  }

  /// The learner's program, then those of the simulated comparators.
  [[nodiscard]] std::vector<const Program*> programs() const {
    std::vector<const Program*> all{&learner.program};
    for (const Comparator& comparator : comparators) {
      if (comparator.program) all.push_back(&*comparator.program);
    }
    if (lossless.program) all.push_back(&*lossless.program);
    return all;
  }
};

}  // namespace cabsim
