// Reading whole files, and writing them so that a crash or a full disk leaves no half.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace cabsim {

/// With a leading ~ as the home folder. No shell does that in a study, a program or --out=~/x.
std::filesystem::path with_home(const std::filesystem::path& path);

/// Throws InputError if the file is missing, unreadable, or longer than `most_bytes`.
std::string read_file(const std::filesystem::path& path, std::size_t most_bytes);

/// Throws Error where the file system cannot say, as a file that is taken for missing is replaced.
bool is_present(const std::filesystem::path& path);

/// A new file. Every write is checked, and `finish` returns when the bytes are on the disk.
class FileWriter {
 public:
  explicit FileWriter(std::filesystem::path path);
  /// Removes a file that was not finished.
  ~FileWriter();
  FileWriter(const FileWriter&) = delete;
  FileWriter& operator=(const FileWriter&) = delete;

  void write(std::string_view bytes);
  void finish();

 private:
  void drain(std::string_view bytes);

  std::filesystem::path path_;
  std::string buffer_;
  int descriptor_;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);

/// A new folder among the system's temporary ones, which goes with this object.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

/// Keeps other processes out while it lives. The kernel drops the lock when its process dies, and a
/// file system without locks goes unguarded.
class FileLock {
 public:
  explicit FileLock(const std::filesystem::path& path);
  ~FileLock();
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

  [[nodiscard]] bool held_by_another() const { return held_by_another_; }

 private:
  int descriptor_;
  bool held_by_another_;
};

/// Puts the renames and removals in a folder on the disk.
void sync_folder(const std::filesystem::path& folder);

/// Throws the Error for `errno` after a failed write.
[[noreturn]] void fail_to_write(const std::filesystem::path& path, int error);

}  // namespace cabsim
