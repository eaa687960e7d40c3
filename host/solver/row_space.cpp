#include "host/solver/row_space.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <numeric>
#include <random>

#include "host/solver/conjugate_gradients.hpp"
#include "host/support/long_work.hpp"

namespace cabsim {

/// The eigenvectors of the features' second moments. Those are squares, which keep only half of the
/// digits, so the weak directions are measured once more, on the rows themselves.
RowSpace row_space_of(const Examples& examples, bool needs_whitening) {
  using Matrix = Eigen::MatrixXd;
  const Eigen::VectorXd& weights = examples.shares();
  constexpr double weak_square = 1e-11;
  constexpr double blind_square = 1e-25;
  const Matrix moments = examples.outer_sum(weights);
  const Eigen::VectorXd scale = moments.diagonal().unaryExpr(
      [](double square) { return square > 0 ? 1 / std::sqrt(square) : 1; });
  const Matrix scaled = scale.asDiagonal() * moments * scale.asDiagonal();
  const Matrix lowered = scaled - weak_square * Matrix::Identity(scale.size(), scale.size());
  if (!needs_whitening && lowered.llt().info() == Eigen::Success)
    return {.rank = scale.size(), .blind = Matrix(scale.size(), 0)};
  const Eigen::SelfAdjointEigenSolver<Matrix> first(scaled);
  const Eigen::Index weak = (first.eigenvalues().array() < weak_square).count();
  const Eigen::Index strong = scale.size() - weak;
  RowSpace space{scale.asDiagonal() * first.eigenvectors().rowwise().reverse(), strong,
                 Matrix(scale.size(), 0)};
  for (Eigen::Index k = 0; k < strong; ++k)
    space.whitening.col(k) /= std::sqrt(first.eigenvalues()[scale.size() - 1 - k]);
  if (weak == 0) return space;

  const Matrix sure = space.whitening.leftCols(strong);
  Matrix doubtful = space.whitening.rightCols(weak);
  Matrix margins(weights.size(), weak);
  for (Eigen::Index k = 0; k < weak; ++k) {
    const Eigen::VectorXd leak =
        sure.transpose() * examples.outer_sum_times(weights, doubtful.col(k));
    doubtful.col(k) -= sure * leak;
    margins.col(k) = examples.margins(doubtful.col(k)).cwiseProduct(weights.cwiseSqrt());
  }
  const Eigen::SelfAdjointEigenSolver<Matrix> second(Matrix(margins.transpose() * margins));
  const Eigen::Index blind = (second.eigenvalues().array() < blind_square).count();
  space.whitening.rightCols(weak) = doubtful * Matrix(second.eigenvectors().rowwise().reverse());
  for (Eigen::Index k = 0; k < weak - blind; ++k)
    space.whitening.col(strong + k) /= std::sqrt(second.eigenvalues()[weak - 1 - k]);
  space.rank = scale.size() - blind;
  space.is_frail = blind < weak;
  if (blind > 0) {
    space.blind = Matrix(space.whitening.rightCols(blind)).householderQr().householderQ() *
                  Matrix::Identity(scale.size(), blind);
  }
  return space;
}

/// Without a preconditioner and from 0, every step is a sum of rows.
Eigen::VectorXd shortest_with_same_margins(const Examples& examples, const Eigen::VectorXd& point) {
  const auto multiply = [&](const Eigen::VectorXd& x) {
    return examples.outer_sum_times(examples.shares(), x);
  };
  return solve_iteratively(multiply, Eigen::VectorXd::Ones(point.size()), multiply(point),
                           {.shrinkage = 1e-24, .most_steps = 2000});
}

Eigen::VectorXd shortest_with_margins_in(const Examples& examples, const Eigen::VectorXd& low,
                                         const Eigen::VectorXd& high) {
  Eigen::VectorXd point = Eigen::VectorXd::Zero(examples.features());
  Eigen::VectorXd moves = Eigen::VectorXd::Zero(low.size());
  std::vector<Eigen::Index> order(low.size());
  std::iota(order.begin(), order.end(), 0);
  std::minstd_rand random(static_cast<std::uint32_t>(order.size()));
  double largest_change = HUGE_VAL;
  for (Eigen::Index pass = 0; pass < 300 && largest_change > 1e-11; ++pass) {
    largest_change = 0;
    LongWork::pulse();
    // A fixed order converges far more slowly.
    for (std::size_t k = 1; k < order.size(); ++k) std::swap(order[k], order[random() % (k + 1)]);
    for (const Eigen::Index i : order) {
      double margin = 0;
      double square = 0;
      examples.row(i).each([&](std::size_t k, double x) {
        margin += x * point.data()[k];
        square += x * x;
      });
      if (square == 0) continue;
      const double without = margin - moves[i] * square;
      const double change = (std::clamp(without, low[i], high[i]) - without) / square - moves[i];
      if (change == 0) continue;
      examples.row(i).each([&](std::size_t k, double x) { point.data()[k] += change * x; });
      moves[i] += change;
      largest_change = std::max(largest_change, std::abs(change) * square);
    }
  }
  return point;
}

}  // namespace cabsim
