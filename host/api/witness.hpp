#pragma once

#include <map>

#include "host/plan/plan.hpp"

namespace cabsim {

/// One seed of one cell, for a learner that runs outside the engine. It gives that learner the
/// engine's draws, and answers its questions about the loss and the domain.
class Witness {
 public:
  /// Lines of a learner's round, which must play, and the expressions to give back after them.
  struct Question {
    std::string lines;
    std::vector<std::string> of_learner;
    std::vector<std::string> of_environment;
    std::map<std::string, formula::Array> inputs;  ///< names that all of those may read
  };

  /// The cell must be of a written learner. Throws InputError.
  Witness(Study study, std::size_t cell, std::uint32_t seed);

  [[nodiscard]] const Cell& cell() const { return plan_.cells[cell_]; }

  /// What call number `call` of that kind gives in round t, which is 0 in `start`. A kind is a
  /// function of the language, or "bits".
  [[nodiscard]] std::vector<double> draw(const std::string& kind, bool is_of_environment, int call,
                                         std::uint64_t t, int size) const;

  /// Plays the coming round. Only if it `ends_round` does that change the environment.
  std::vector<formula::Array> ask(const Question& question, bool ends_round);

 private:
  std::shared_ptr<const formula::Script> script_of(const std::string& text);

  Plan plan_;
  std::size_t cell_;
  std::uint32_t seed_;
  std::unique_ptr<Backend> backend_;
  std::shared_ptr<formula::Cache> cache_ = formula::make_cache();
  std::map<std::string, std::shared_ptr<const formula::Script>> scripts_;
  std::vector<double> state_;  ///< up to the first inspection
  std::uint64_t rounds_done_ = 0;
};

}  // namespace cabsim
