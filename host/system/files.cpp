#include "host/system/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <utility>

#include "cabsim/error.hpp"
#include "host/support/text.hpp"
#include "host/system/memory.hpp"

namespace cabsim {
namespace {

constexpr const char* patient_fix =
    "check the file system and the permissions, and try again: nothing was changed";

/// On macOS fsync stops at the drive's cache.
int sync_to_disk(int descriptor) {
#ifdef F_FULLFSYNC
  if (::fcntl(descriptor, F_FULLFSYNC) == 0) return 0;
#endif
  return ::fsync(descriptor);
}

}  // namespace

std::filesystem::path with_home(const std::filesystem::path& path) {
  if (path.empty() || *path.begin() != "~") return path;
  const char* home = std::getenv("HOME");
  if (home == nullptr || *home == '\0')
    throw InputError(path.string(), "HOME is not set, so ~ has no meaning", "give the whole path");
  return home + path.string().substr(1);
}

std::string read_file(const std::filesystem::path& path, std::size_t most_bytes) {
  const auto refuse_size = [&] {
    throw InputError(path.string(),
                     fmt::format("the file is over the limit of {}",
                                 format_bytes(static_cast<double>(most_bytes))),
                     "check that this is the right file, or use a part of it");
  };
  const auto refuse_read = [&] {
    throw InputError(path.string(), fmt::format("cannot read the file: {}", std::strerror(errno)),
                     errno == ENOENT || errno == EACCES || errno == EISDIR
                         ? "check its path and its permissions"
                         : patient_fix);
  };
  const auto close = [](std::FILE* open) { std::fclose(open); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"));
  if (!file) refuse_read();
  std::string bytes;
  std::error_code not_regular;
  if (const auto size = std::filesystem::file_size(path, not_regular); !not_regular) {
    if (size > most_bytes) refuse_size();
    bytes.reserve(size);
    prepare_to_fill(bytes.data(), size);
  }
  std::array<char, 65536> chunk{};
  while (const std::size_t count = std::fread(chunk.data(), 1, chunk.size(), file.get())) {
    if (bytes.size() + count > most_bytes) refuse_size();
    bytes.append(chunk.data(), count);
  }
  if (std::ferror(file.get()) != 0) refuse_read();
  return bytes;
}

bool is_present(const std::filesystem::path& path) {
  std::error_code failure;
  const bool found = std::filesystem::exists(path, failure);
  if (failure)
    throw Error(path.string(), "cannot look for the file: " + failure.message(), patient_fix);
  return found;
}

void fail_to_write(const std::filesystem::path& path, int error) {
  const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw Error(path.string(), fmt::format("cannot write: {}", std::strerror(error)),
              full ? "free some space, then run the same command with --resume"
                   : "choose a folder that you can write to with --out");
}

FileWriter::FileWriter(std::filesystem::path path)
    : path_(std::move(path)),
      descriptor_(::open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail_to_write(path_, errno);
}

FileWriter::~FileWriter() {
  if (descriptor_ < 0) return;
  ::close(descriptor_);
  ::unlink(path_.c_str());
}

void FileWriter::write(std::string_view bytes) {
  constexpr std::size_t buffer_bytes = std::size_t{1} << 20U;
  if (buffer_.size() + bytes.size() <= buffer_bytes) {
    buffer_ += bytes;
    return;
  }
  drain(buffer_);
  buffer_.clear();
  drain(bytes);
}

void FileWriter::drain(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) fail_to_write(path_, errno);
    if (count > 0) bytes.remove_prefix(static_cast<std::size_t>(count));
  }
}

void FileWriter::finish() {
  drain(buffer_);
  if (sync_to_disk(descriptor_) != 0) fail_to_write(path_, errno);
  if (::close(std::exchange(descriptor_, -1)) != 0) fail_to_write(path_, errno);
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  FileWriter writer(path);
  writer.write(bytes);
  writer.finish();
}

ScratchFolder::ScratchFolder() {
  std::string pattern = (std::filesystem::temp_directory_path() / "cabsim-XXXXXX").string();
  if (::mkdtemp(pattern.data()) == nullptr) fail_to_write(pattern, errno);
  path_ = pattern;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

FileLock::FileLock(const std::filesystem::path& path)
    : descriptor_(::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail_to_write(path.parent_path(), errno);
  held_by_another_ = ::flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

FileLock::~FileLock() { ::close(descriptor_); }

void sync_folder(const std::filesystem::path& folder) {
  const int descriptor = ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) fail_to_write(folder, errno);
  // Some network file systems cannot sync a folder, and say so with EINVAL.
  const int error = sync_to_disk(descriptor) == 0 || errno == EINVAL ? 0 : errno;
  ::close(descriptor);
  if (error != 0) fail_to_write(folder, error);
}

}  // namespace cabsim
