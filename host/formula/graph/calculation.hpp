// A formula is compiled once, with a cell's numbers as inputs. This is how those become constants.
#pragma once

#include <span>

#include "host/formula/graph/graph.hpp"
#include "kernels/formula/code.hpp"

namespace cabsim::formula {

/// Works out values that are the same for a whole cell, in float64. It outlives their graph.
class Calculation {
 public:
  Calculation() = default;
  explicit Calculation(const std::vector<Value>& values);

  /// Their numbers, end to end.
  [[nodiscard]] std::vector<double> operator()(std::span<const double> inputs) const;

 private:
  struct Input {
    std::size_t from;
    std::size_t to;
    std::size_t size;
  };

  Bound formula_;
  std::vector<Input> inputs_;
};

/// What the compiler has taken from one cell's numbers, such as the length of an array. The code
/// serves every cell for which the same holds.
class Assumptions {
 public:
  using Summary = double (*)(std::span<const double>);

  explicit Assumptions(std::span<const double> inputs) : inputs_(inputs) {}

  /// Of a constant: its first number, or what `summary` makes of them all.
  double pin(Value constant, Summary summary = nullptr);
  /// The inputs need not last beyond the compiling.
  [[nodiscard]] bool hold_for(std::span<const double> inputs) const;

 private:
  struct Pin {
    Calculation calculation;
    Summary summary;
    double found = 0;

    [[nodiscard]] double for_cell(std::span<const double> inputs) const;
  };

  std::span<const double> inputs_;
  std::vector<Pin> pins_;
};

}  // namespace cabsim::formula
