#pragma once

#include "cabsim/results.hpp"
#include "cabsim/study.hpp"
#include "host/cell/cell.hpp"
#include "host/solver/optimum.hpp"
#include "host/study/node.hpp"

namespace cabsim {

/// A study, checked and resolved: all that a run needs.
struct Plan {
  Study study;
  std::string name;
  std::uint32_t seeds = 0;  ///< the most, if there is a goal
  SeedGoal goal;
  std::uint64_t base_seed = 0;
  std::uint64_t curve_points = limits::curve_points;
  bool rewrites = true;
  bool is_reduced = false;  ///< wherever that takes fewer coordinates
  bool has_stages = false;  ///< some cell's round is one program
  Precision precision = Precision::float32;
  std::vector<Cell> cells;
  std::shared_ptr<const Numbers> constants;
  std::vector<std::vector<double>> directions;
  std::vector<std::string> notes;
  std::vector<Warning> warnings;  ///< those that are known in advance
  Optima optima;
  std::string fingerprint;
};

struct PlanOptions {
  Corrections corrections;
  Optima known_optima;
  StoredOptima stored_optima;
};

/// Throws InputError.
Plan make_plan(const Study& study, const PlanOptions& options = {});
/// The same, with this tree in place of `read_document(study)`.
Plan make_plan(const Study& study, Node document, const PlanOptions& options = {});

}  // namespace cabsim
