#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "host/system/files.hpp"

namespace cabsim {

namespace files {
inline constexpr const char* results = "results.h5";
inline constexpr const char* summary = "summary.csv";
inline constexpr const char* curves = "curves.csv";
inline constexpr const char* tuning = "tuning.csv";
inline constexpr const char* metrics = "metrics.csv";
inline constexpr const char* report = "report.html";
inline constexpr const char* figures = "figures";
inline constexpr const char* checkpoint = "checkpoint.bin";
inline constexpr const char* partial =
    "partial";  ///< a folder, for the report of an unfinished run
inline constexpr const char* lock = ".cabsim-lock";
inline constexpr const char* optima = ".cabsim-optima";
inline constexpr const char* shard = "shard.bin";
inline constexpr const char* ledger = "ledger.bin";
}  // namespace files

enum class Replaces : std::uint8_t { everything, report };

/// A folder of results that this process has to itself. Wherever a process is killed, each file in
/// it is whole, old and new results are never mixed, and the next process finishes what was begun.
class OutputFolder {
 public:
  /// Creates and locks the folder, and proves that it can be written.
  explicit OutputFolder(std::filesystem::path root);

  [[nodiscard]] std::filesystem::path path(const char* name) const { return root_ / name; }
  [[nodiscard]] bool has(const char* name) const;

  /// Throws InputError if a run would overwrite something.
  void refuse_if_used(bool resuming) const;

  /// The old file stays until the new one is on the disk.
  void replace(const char* name, std::string_view bytes);

  /// Lets `write` fill an empty folder, and then puts its files in place of our old ones.
  void publish(Replaces what, const std::function<void(const std::filesystem::path&)>& write);

 private:
  void remove_old_files();
  void finish_publishing();

  std::filesystem::path root_;
  std::optional<FileLock> lock_;
};

}  // namespace cabsim
