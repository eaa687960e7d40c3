#include "host/losses/known_fit.hpp"

#include "host/losses/formula_loss.hpp"

namespace cabsim {
namespace {

/// The rows y·x/L, as the built-in classifiers hold them.
Dataset signed_rows_of(const Dataset& data) {
  std::vector<double> values;
  values.reserve(data.rows->as<double>().size());
  for (std::size_t row = 0; row < data.row_count(); ++row) {
    const double divisor = data.labels->as<double>()[row] * data.lipschitz;
    for (const double value : data.row(row).values) values.push_back(value / divisor);
  }
  return {data.dimension, data.lipschitz,
          std::make_unique<Numbers>(std::move(values), data.rows->pattern())};
}

class FitTrial {
 public:
  FitTrial(const Cell& cell, const formula::Bound& loss, Fit fit)
      : cell_(cell), data_(*cell.environment.data), evaluator_(loss, data_.dimension), fit_(fit) {}

  std::optional<Optimum> run() {
    if (is_of_classes() &&
        !std::ranges::all_of(labels(), [](double y) { return std::abs(y) == 1; }))
      return std::nullopt;
    if (!agrees_on_samples()) return std::nullopt;
    const auto solve = [&](const Dataset& rows) {
      return solve_optimum(rows, fit_, cell_.learner.domain, optimum_rules(cell_));
    };
    Optimum optimum = is_of_classes() ? solve(signed_rows_of(data_)) : solve(data_);
    if (!agrees_around(optimum.point)) return std::nullopt;
    optimum.mean_loss *= factor_;
    optimum.gap *= factor_;
    return optimum;
  }

 private:
  [[nodiscard]] bool is_of_classes() const { return fit_ == Fit::logistic || fit_ == Fit::hinge; }
  [[nodiscard]] const std::vector<double>& labels() const { return data_.labels->as<double>(); }

  /// A fixed point in general position.
  [[nodiscard]] std::vector<double> scatter(double size, std::size_t turn) const {
    std::vector<double> point(static_cast<std::size_t>(data_.dimension));
    for (std::size_t i = 0; i < point.size(); ++i)
      point[i] = size * std::sin(static_cast<double>((i + 1) * (i + turn + 1)));
    return point;
  }

  [[nodiscard]] double margin_of(std::size_t row, const std::vector<double>& w) const {
    double margin = 0;
    data_.row(row).each([&](std::size_t i, double x) { margin += x * w[i]; });
    return margin;
  }

  /// The first row on which the loss is not 0 gives the factor.
  bool agrees_at(std::size_t row, const std::vector<double>& w) {
    const double y = labels()[row];
    const double margin = margin_of(row, w);
    const double built_in = shifted_loss(fit_, is_of_classes() ? y * margin : margin, y);
    choose_row(evaluator_, data_, row);
    const double written = cell_.environment.lipschitz * evaluator_.value(w);
    if (factor_ == 0 && built_in != 0) factor_ = written / built_in;
    if (factor_ == 0 && built_in != 0) return false;
    double terms = 0;  // rounding in the margin is a share of these
    data_.row(row).each([&](std::size_t i, double x) { terms += std::abs(x * w[i]); });
    const double slope = fit_ == Fit::squared ? std::abs(margin) + std::abs(y) : 1;
    return std::abs(written - factor_ * built_in) <=
           factor_ * (1e-11 * std::abs(built_in) + 1e-14 * terms * slope);
  }

  /// With margins on both sides of 0 and of the label.
  bool agrees_on_samples() {
    const std::size_t rows = data_.row_count();
    for (std::size_t turn = 0; turn < 32; ++turn) {
      const std::size_t row = turn * rows / 32;
      const double margin = margin_of(row, scatter(1, turn));
      const double label = labels()[row] == 0 ? 1 : labels()[row];
      const double wanted = label * std::array{0.6, -0.7, 2.5, -3.0}.at(turn % 4);
      if (margin != 0 && !agrees_at(row, scatter(wanted / margin, turn))) return false;
    }
    return factor_ > 0;
  }

  bool agrees_around(const std::vector<double>& point) {
    const double size = std::max(Domain{}.gauge(point), 1 / data_.lipschitz);
    for (const double side : {0.0, 1e-3, -1e-3}) {
      std::vector<double> w = scatter(side * size, 0);
      std::ranges::transform(w, point, w.begin(), std::plus{});
      const std::size_t stride = side == 0 ? 1 : 1 + data_.row_count() / 1000;
      for (std::size_t row = 0; row < data_.row_count(); row += stride) {
        if (!agrees_at(row, w)) return false;
      }
    }
    return true;
  }

  const Cell& cell_;
  const Dataset& data_;
  formula::LossEvaluator evaluator_;
  Fit fit_;
  double factor_ = 0;
};

}  // namespace

std::optional<Optimum> optimum_of_known_fit(const Cell& cell, const formula::Bound& loss) {
  if (!cell.environment.data->labels || loss.code->follows_time()) return std::nullopt;
  for (const Fit fit : {Fit::logistic, Fit::hinge, Fit::squared, Fit::absolute}) {
    if (auto optimum = FitTrial(cell, loss, fit).run()) return optimum;
  }
  return std::nullopt;
}

}  // namespace cabsim
