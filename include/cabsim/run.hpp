#pragma once

#include <functional>
#include <optional>

#include "cabsim/results.hpp"
#include "cabsim/study.hpp"

namespace cabsim {

struct Progress {
  double rounds_done;  ///< over all instances, earlier runs' included
  double rounds_total;
  double seconds;
  double rounds_per_second;
};

struct RunOptions {
  std::string backend = "auto";  ///< "auto", "cpu" or "cuda"
  int threads = 0;               ///< 0: every core that the process may use

  std::filesystem::path out;  ///< empty: write no files
  bool force = false;
  bool resume = false;
  bool report = true;
  double checkpoint_seconds = 60;
  std::optional<double> max_seconds;

  /// Called about ten times a second, on the caller's thread. Return false to stop.
  std::function<bool(const Progress&)> on_progress;
  /// Told what was read, and which back end runs.
  std::function<void(const std::string&)> on_note;
  /// Told each kind of warning once, as early as it is known.
  std::function<void(const std::string&)> on_warning;

  std::vector<int>
      devices;  ///< GPUs, as `cabsim devices` numbers them. Empty: all that are visible.

  /// Whether the CPU runs formulas as kernels of their own: "auto", "always" or "never". The
  /// results are the same.
  std::string compile = "auto";

  /// Adds to the results in `out`, and plays only what they lack.
  bool extend = false;
  /// Whether to write ledger.bin, without which the results can gain cells but no seeds.
  bool ledger = true;
};

/// Throws InputError, Stopped or Error.
Results run(const Study& study, const RunOptions& options = {});

}  // namespace cabsim
