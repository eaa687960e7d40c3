#include "host/solver/examples.hpp"

#include "host/support/long_work.hpp"

namespace cabsim {
namespace {

double sparse_dot(const Row<const double>& row, const double* point) {
  double even = 0;  // two sums, so that each addition need not wait for the last
  double odd = 0;
  std::size_t k = 0;
  for (; k + 1 < row.values.size(); k += 2) {
    even += row.values[k] * point[row.columns[k]];
    odd += row.values[k + 1] * point[row.columns[k + 1]];
  }
  return even + odd + (k < row.values.size() ? row.values[k] * point[row.columns[k]] : 0);
}

void add_sparse(const Row<const double>& row, double weight, double* total) {
  for (std::size_t k = 0; k < row.values.size(); ++k)
    total[row.columns[k]] += weight * row.values[k];
}

}  // namespace

Examples::Examples(const Dataset& data, std::uint64_t rounds, Features kept)
    : dimension_(static_cast<std::size_t>(data.dimension)),
      values_(data.rows->as<double>()),
      pattern_(data.rows->pattern()) {
  const std::size_t count = data.row_count();
  if (rounds == 0) rounds = count;
  const std::uint64_t passes = rounds / count;
  shares_ = Vector::Constant(static_cast<Eigen::Index>(std::min<std::uint64_t>(count, rounds)),
                             static_cast<double>(passes));
  shares_.head(static_cast<Eigen::Index>(rounds % count)).array() += 1;
  shares_ /= static_cast<double>(rounds);

  const auto columns = std::span(pattern_).last(pattern_.empty() ? 0 : values_.size());
  std::vector<std::uint32_t> place(dimension_, pattern_.empty() || kept == Features::all ? 1 : 0);
  for (const std::uint32_t column : columns) place[column] = 1;
  for (std::size_t i = 0; i < dimension_; ++i) {
    if (place[i] == 0) continue;
    place[i] = static_cast<std::uint32_t>(used_.size());
    used_.push_back(i);
  }
  for (std::uint32_t& column : columns) column = place[column];
}

Eigen::VectorXd Examples::margins(const Vector& point) const {
  LongWork::pulse();
  if (pattern_.empty()) return dense().transpose() * point;
  return Vector::NullaryExpr(shares_.size(),
                             [&](Eigen::Index i) { return sparse_dot(row(i), point.data()); });
}

Eigen::VectorXd Examples::sum(const Vector& weights) const {
  if (pattern_.empty()) return dense() * weights;
  Vector total = Vector::Zero(features());
  for (Eigen::Index i = 0; i < weights.size(); ++i) add_sparse(row(i), weights[i], total.data());
  return total;
}

Eigen::VectorXd Examples::outer_sum_times(const Vector& weights, const Vector& point) const {
  if (pattern_.empty()) return sum(margins(point).cwiseProduct(weights));
  LongWork::pulse();
  Vector total = Vector::Zero(features());
  for (Eigen::Index i = 0; i < weights.size(); ++i)
    add_sparse(row(i), weights[i] * sparse_dot(row(i), point.data()), total.data());
  return total;
}

Eigen::MatrixXd Examples::outer_sum(const Vector& weights) const {
  Eigen::MatrixXd total = Eigen::MatrixXd::Zero(features(), features());
  constexpr Eigen::Index chunk = 512;
  for (Eigen::Index first = 0; first < weights.size(); first += chunk) {
    LongWork::pulse();
    const Eigen::Index size = std::min(chunk, weights.size() - first);
    if (pattern_.empty()) {
      const Eigen::MatrixXd part =
          dense().middleCols(first, size) * weights.segment(first, size).cwiseSqrt().asDiagonal();
      total.selfadjointView<Eigen::Lower>().rankUpdate(part);
      continue;
    }
    for (Eigen::Index i = first; i < first + size; ++i) {
      for (auto rest = row(i); !rest.values.empty();
           rest.values = rest.values.subspan(1), ++rest.columns)
        add_sparse(rest, weights[i] * rest.values[0], total.col(rest.columns[0]).data());
    }
  }
  return total;
}

Eigen::VectorXd Examples::square_sum(const Vector& weights) const {
  Vector total = Vector::Zero(features());
  for (Eigen::Index i = 0; i < weights.size(); ++i)
    row(i).each([&](std::size_t k, double x) { total.data()[k] += weights[i] * x * x; });
  return total;
}

Eigen::VectorXd Examples::sizes() const {
  Vector largest = Vector::Zero(features());
  for (Eigen::Index i = 0; i < shares_.size(); ++i)
    row(i).each([&](std::size_t k, double x) {
      largest.data()[k] = std::max(largest.data()[k], std::abs(x));
    });
  return largest;
}

Domain Examples::section_of(Domain domain) const {
  if (domain.shape == math::Shape::box)
    domain.radius *= std::sqrt(static_cast<double>(used_.size()) / static_cast<double>(dimension_));
  if (domain.semi_axes.empty()) return domain;
  for (std::size_t i = 0; i < used_.size(); ++i) domain.semi_axes[i] = domain.semi_axes[used_[i]];
  domain.semi_axes.resize(used_.size());
  return domain;
}

std::vector<double> Examples::with_all_features(const Vector& point) const {
  std::vector<double> all(dimension_);
  for (std::size_t i = 0; i < used_.size(); ++i) all[used_[i]] = point.data()[i];
  return all;
}

Eigen::VectorXd Examples::own_features(const std::vector<double>& point) const {
  return Vector::NullaryExpr(
      features(), [&](Eigen::Index i) { return point[used_[static_cast<std::size_t>(i)]]; });
}

Eigen::VectorXd Examples::labels_of(const Dataset& data) const {
  return data.labels ? Vector(Vector::Map(data.labels->as<double>().data(), shares_.size()))
                     : Vector();
}

}  // namespace cabsim
