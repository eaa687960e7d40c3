#pragma once

#include <map>

#include "host/cell/cell.hpp"
#include "host/cell/vector_pool.hpp"
#include "host/solver/optimum.hpp"
#include "host/study/node.hpp"

namespace cabsim {

void add_lossless_comparator(Cell& cell);

/// Lists each cell's comparators. Each optimum is solved once.
class ComparatorReader {
 public:
  ComparatorReader(const Node& table, VectorPool& constants, std::vector<std::string>& notes,
                   const Optima& known, const StoredOptima& stored)
      : table_(table), constants_(constants), notes_(notes), known_(known), stored_(stored) {}

  /// An upper bound on a cell's comparators.
  [[nodiscard]] std::size_t most_per_cell() const;
  std::vector<Comparator> read(Cell& cell, std::size_t index);
  /// Refuses `optimum` if no cell had a data file, and `moving_target` if all had.
  void finish() const;

  [[nodiscard]] std::vector<std::vector<double>> directions() const {
    return directions_.vectors();
  }
  [[nodiscard]] const Optima& optima() const { return optima_; }

 private:
  /// With e, and with −e. Nothing, if they must be simulated.
  using KnownLosses = std::optional<std::array<double, 2>>;

  KnownLosses known_losses(const EnvironmentSpec& environment, const Comparator& point,
                           const std::vector<double>& direction, bool follows_flips);
  Comparator fixed_point(const Cell& cell, std::string name, double norm,
                         const std::vector<double>& direction, bool follows_flips = false);
  [[nodiscard]] bool moves_target() const;
  Comparator hindsight(const Cell& cell);
  FixedPoint optimum(Cell& cell, std::size_t index);

  const Node& table_;
  VectorPool& constants_;
  std::vector<std::string>& notes_;
  const Optima& known_;
  const StoredOptima& stored_;
  VectorPool directions_;
  bool saw_data_ = false;
  bool saw_target_ = false;
  Optima optima_;
  // Each takes a walk over d coordinates, which many cells would repeat.
  std::map<std::tuple<std::int64_t, math::Shape, std::uint32_t>, double> gauges_;
  std::map<std::string, KnownLosses> formula_losses_;
};

}  // namespace cabsim
