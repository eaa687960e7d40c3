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

struct Request {
  Build build;
  /// Every text, and every choice but those of `build` that the translation reads.
  std::string key;
  const std::vector<Parameter>& parameters;
  /// T, and the other given numbers. The parameters' follow them.
  std::vector<double> inputs;
  std::function<Translation(Assumptions&)> translate;
  std::optional<int> probe_slot;
};

/// The rewrites that come before a loss is differentiated.
Form simplify(Form form, const Rewrites& rewrites);

/// The cache may be null.
Compiled compile(Request request, Cache* cache);

}  // namespace cabsim::formula
