// Compiles a whole round into one program: the environment draws, the learner plays, the values
// that are due arrive, the environment answers, and comparators and metrics are scored.
#pragma once

#include "host/domain/coordinates.hpp"
#include "host/formula/learner.hpp"
#include "host/formula/loss.hpp"

namespace cabsim::formula {

/// What an environment has beside its loss. A script may be null.
struct RoundText {
  std::shared_ptr<const Script> observed;
  std::shared_ptr<const Script> delay;
  std::shared_ptr<const Script> max_delay;
  std::vector<std::shared_ptr<const Script>> shown;  ///< each is a name
  std::vector<std::shared_ptr<const Script>> metrics;
};

/// A comparator: norm·direction from the domain's centre.
struct ScoredPoint {
  enum class Kind : std::uint8_t { fixed, flipping, hindsight };
  Kind kind = Kind::fixed;
  double norm = 0;
  std::shared_ptr<const std::vector<double>> direction;  ///< null for the centre
};

/// The numbers of a generated loss, whose draws a reduced round makes itself.
struct GeneratedTarget {
  std::shared_ptr<const std::vector<double>> direction;
  double norm = 0;
  double noise = 0;
  double drift = 0;
};

/// An expression whose value at the end of the round is left in the state. It sees the learner's
/// names, or those of a metric.
struct Inspection {
  std::shared_ptr<const Script> script;
  bool is_of_learner = false;
};

struct Round {
  LossText loss;
  LossSetting environment;
  RoundText text;
  std::uint64_t flip_every = 0;
  std::size_t rows = 0;
  std::size_t test_rows = 0;
  std::optional<GeneratedTarget> target;

  LearnerText learner;
  LearnerSetting setting;
  std::shared_ptr<const Coordinates> coordinates;  ///< null for the domain's own

  std::vector<ScoredPoint> comparators;
  std::vector<Inspection> inspections;
};

/// Its parameters are the learner's, and then the environment's. With `probes` it also leaves the
/// first fault in `fault_slot`.
Compiled compile_round(const Round& round, bool probes, Cache* cache);

/// What the graph knows of a learner's body and coordinates, for the host to use.
struct HostGeometry {
  using Map = std::function<std::vector<double>(std::span<const double>)>;
  explicit HostGeometry(const std::shared_ptr<const Coordinates>& coordinates, int dimension);

  Map forward;   ///< M·x
  Map backward;  ///< Mᵀg
  Map project;
  Map minimize_linear;
};

}  // namespace cabsim::formula
