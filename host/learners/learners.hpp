// The registry of learners. A learner is one entry here, beside its mathematics.
#pragma once

#include "host/cell/advice.hpp"
#include "host/cell/formula_shelf.hpp"
#include "host/cell/vector_pool.hpp"
#include "host/learners/needs.hpp"
#include "host/study/catalogue.hpp"

namespace cabsim {

/// What a learner is tuned to.
struct LearnerContext {
  const Node& table;
  const EnvironmentSpec& environment;
  std::uint64_t horizon;
  Precision precision;
  const std::vector<const Plugin*>& plugins;
  VectorPool& constants;
  FormulaShelf& formulas;
};

/// A learner whose domain and keys have been read, for its entry to finish.
struct LearnerDraft : LearnerContext {
  Combination& keys;
  LearnerSpec& spec;

  [[nodiscard]] double rounds() const { return static_cast<double>(horizon); }
  [[nodiscard]] Facts& facts() const { return keys.facts; }
  [[nodiscard]] math::Recipe& recipe() const { return spec.program.recipe; }
  [[nodiscard]] math::Parameters<double>& parameters() const { return spec.program.parameters; }
};

struct LearnerEntry {
  std::string name;
  std::string summary;
  FeedbackKind feedback;
  Needs needs;
  std::vector<const Key*> keys;  ///< beside those of the domain
  /// Makes the program, and enters δ, η and the like among the facts.
  void (*tune)(LearnerDraft& draft);
  /// Gives the warnings that are this learner's own.
  void (*advise)(const Cell& cell, Advice& advice) = nullptr;
  const CatalogueFile* file = nullptr;
};

/// The last entry is for a learner that is written in the study.
const std::vector<LearnerEntry>& learner_registry();

}  // namespace cabsim
