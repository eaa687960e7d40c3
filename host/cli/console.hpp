#pragma once

#include "cabsim/run.hpp"

namespace cabsim {

/// Standard error: notes, warnings, and a progress bar if it is a terminal.
class Console {
 public:
  /// Warnings are shown even when `quiet`.
  explicit Console(bool quiet);
  ~Console() { clear_bar(); }
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  void note(const std::string& text);
  void warn(const std::string& text);
  void show(const Progress& progress);
  void clear_bar();

 private:
  bool quiet_;
  bool draws_bar_;
  bool bar_is_shown_ = false;
};

/// Prints the summary on standard output.
void print_summary(const Results& results);

}  // namespace cabsim
