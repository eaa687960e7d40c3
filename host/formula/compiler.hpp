// What compiling a learner and a loss have in common.
#pragma once

#include "host/formula/graph/calculation.hpp"
#include "host/formula/graph/form.hpp"
#include "host/formula/text.hpp"

namespace cabsim::formula {

/// A text's typed form, and what is to be reported of each cell.
struct Translation {
  Form form;
  Findings findings;
  Calculation parameters;  ///< as `Translator::read_parameters` gives them
  Calculation at_origin;
};

/// A cell's numbers. Its arrays are shared with other cells.
class Inputs {
 public:
  Inputs(std::initializer_list<double> numbers) : numbers_(numbers) {}

  void add(double number) { numbers_.push_back(number); }
  void add(std::shared_ptr<const std::vector<double>> array) {
    arrays_.emplace_back(numbers_.size(), std::move(array));
  }
  [[nodiscard]] std::vector<double> end_to_end() const;

  bool operator<(const Inputs& other) const;

 private:
  std::vector<double> numbers_;
  /// Each with how many of the numbers come before it.
  std::vector<std::pair<std::size_t, std::shared_ptr<const std::vector<double>>>> arrays_;
};

struct Request {
  Build build;
  /// Every text, and every choice but those of `build` that the translation reads.
  std::string key;
  const std::vector<Parameter>& parameters;
  Inputs inputs;  ///< T, and the other given numbers. The parameters' follow them.
  std::function<Translation(Assumptions&)> translate;
  std::optional<int> probe_slot;
};

/// The rewrites that come before a loss is differentiated.
Form simplify(Form form, const Rewrites& rewrites);

/// The cache may be null.
Compiled compile(Request request, Cache* cache);

}  // namespace cabsim::formula
