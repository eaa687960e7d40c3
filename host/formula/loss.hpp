// Compiles a loss that is written as a formula.
#pragma once

#include "host/formula/text.hpp"
#include "kernels/formula/host_frame.hpp"

namespace cabsim::formula {

struct LossText {
  std::shared_ptr<const Script> formula;
  std::vector<Parameter> parameters;
};

struct LossSetting {
  Build build;
  bool has_data;
  /// p is `target_norm` times this, if it is the same in every round and seed. Else this is null.
  std::shared_ptr<const std::vector<double>> fixed_direction;
  double target_norm = 0;
  double lipschitz = 1;
};

/// Whether a parameter may have this name. If not, says why.
std::string obstacle_to_loss_parameter(const std::string& name);

Compiled compile_loss(const LossText& text, const LossSetting& setting, Cache* cache = nullptr);
/// It gives the same answers, and also leaves a fault in `loss_fault`.
Compiled compile_probing_loss(const LossText& text, const LossSetting& setting);

/// A constant of the loss, such as L. It may depend on the row, and is left in `loss_per_scale`.
Bound compile_statement(const Script& statement, const LossText& text, const LossSetting& setting,
                        Cache* cache = nullptr);

/// Asks a compiled loss about one point at a time, in float64. Answers are in units of L.
class LossEvaluator {
 public:
  LossEvaluator(const Bound& loss, int dimension);

  /// The round's target, or its row and label.
  HostInputs inputs;

  void set_time(std::uint64_t round) { frame_.set_time(round); }
  /// ℓ(w) − ℓ(0)
  double value(std::span<const double> w);
  /// It lasts until the next call.
  std::span<const double> subgradient(std::span<const double> w);

 private:
  std::span<double> run(Section section, std::span<const double> w);

  HostFrame frame_;
};

}  // namespace cabsim::formula
