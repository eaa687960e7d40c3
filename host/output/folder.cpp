// New files pass through three hidden folders, each rename being a point of no return:
//   staging: being written, and worthless after a crash
//   ready:   complete, while the old files are removed
//   moving:  being moved into place, with results.h5 last
#include "host/output/folder.hpp"

#include <fstream>
#include <vector>

#include "cabsim/error.hpp"

namespace cabsim {
namespace {

namespace fs = std::filesystem;

constexpr const char* staging = ".cabsim-staging";
constexpr const char* ready = ".cabsim-ready";
constexpr const char* moving = ".cabsim-moving";
constexpr const char* figure_list = ".cabsim-figures";

std::vector<fs::path> files_in(const fs::path& folder) {
  std::vector<fs::path> names;
  if (!fs::is_directory(folder)) return names;
  for (const auto& entry : fs::directory_iterator(folder)) {
    if (!entry.is_directory()) names.push_back(entry.path().filename());
  }
  return names;
}

void remove_report(const fs::path& root) {
  fs::remove(root / files::report);
  std::ifstream list(root / figure_list);
  for (std::string name; std::getline(list, name);) {
    const fs::path file = root / files::figures / fs::path(name).filename();
    if (fs::is_regular_file(file)) fs::remove(file);
  }
  std::error_code not_empty;  // the user may keep files there
  if (list.is_open() && !fs::is_symlink(root / files::figures))
    fs::remove(root / files::figures, not_empty);
  fs::remove(root / figure_list);
}

/// Turns the standard library's errors into ours.
template <class Action>
void guarded(const fs::path& root, Action action) {
  try {
    action();
  } catch (const fs::filesystem_error& error) {
    fail_to_write(error.path1().empty() ? root : error.path1(), error.code().value());
  }
}

}  // namespace

OutputFolder::OutputFolder(fs::path root) : root_(std::move(root)) {
  guarded(root_, [&] {
    fs::create_directories(root_);
    if (lock_.emplace(path(files::lock)).held_by_another()) {
      throw Error(root_.string(), "another cabsim process is using this folder",
                  "wait for it, or choose another --out");
    }
    fs::remove_all(path(staging));
    write_file(path(staging), "A trial, to find a full or read-only disk before the run.\n");
    fs::remove(path(staging));
    finish_publishing();
  });
}

bool OutputFolder::has(const char* name) const { return is_present(path(name)); }

void OutputFolder::refuse_if_used(bool resuming) const {
  if (has(files::checkpoint)) {
    throw InputError(root_.string(), "this folder holds the checkpoint of an unfinished run",
                     "go on with --resume, start afresh with --force, or choose another --out");
  }
  for (const char* name : {files::results, files::shard, files::summary, files::curves,
                           files::report, files::ledger}) {
    if (!has(name)) continue;
    throw InputError(path(name).string(),
                     resuming ? "these results are of another study, or it has changed since"
                              : "results exist already",
                     "replace them with --force, add to them with `cabsim run --extend`, or choose "
                     "another --out");
  }
}

void OutputFolder::replace(const char* name, std::string_view bytes) {
  guarded(root_, [&] {
    write_file(path(staging), bytes);
    fs::rename(path(staging), path(name));
    sync_folder(root_);
  });
}

void OutputFolder::publish(Replaces what, const std::function<void(const fs::path&)>& write) {
  guarded(root_, [&] {
    const fs::path stage = path(staging);
    try {
      fs::create_directory(stage);
      write(stage);
      std::string list;
      for (const fs::path& name : files_in(stage / files::figures)) list += name.string() + "\n";
      if (!list.empty() || what == Replaces::report) write_file(stage / figure_list, list);
      if (!list.empty()) sync_folder(stage / files::figures);
      sync_folder(stage);
    } catch (...) {
      std::error_code ignored;
      fs::remove_all(stage, ignored);
      throw;
    }
    fs::rename(stage, path(ready));
    sync_folder(root_);
    finish_publishing();
  });
}

void OutputFolder::remove_old_files() {
  if (fs::exists(path(ready) / files::results) || fs::exists(path(ready) / files::shard)) {
    for (const char* name : {files::results, files::shard, files::summary, files::curves,
                             files::checkpoint, files::ledger}) {
      fs::remove(path(name));
    }
    if (fs::exists(path(files::partial) / figure_list)) {
      remove_report(path(files::partial));
      std::error_code not_empty;
      fs::remove(path(files::partial) / files::lock);
      fs::remove(path(files::partial), not_empty);
    }
    // Most runs write neither, so a file of that name may be the user's.
    for (const auto& [name, columns] :
         {std::pair{files::tuning, ",reported_cell,chosen"},
          {files::metrics, ",metric,round,mean,std_error,q05,median,q95"}}) {
      std::string header;
      std::getline(std::ifstream(path(name)), header);
      if (header.find(columns) != std::string::npos) fs::remove(path(name));
    }
  }
  remove_report(root_);
}

void OutputFolder::finish_publishing() {
  if (has(ready)) {
    remove_old_files();
    fs::rename(path(ready), path(moving));
    sync_folder(root_);
  }
  if (!has(moving)) return;
  for (const fs::path& name : files_in(path(moving) / files::figures)) {
    fs::create_directory(path(files::figures));
    fs::rename(path(moving) / files::figures / name, path(files::figures) / name);
  }
  for (const bool last : {false, true}) {
    for (const fs::path& name : files_in(path(moving))) {
      if ((name == files::results) == last) fs::rename(path(moving) / name, root_ / name);
    }
  }
  fs::remove_all(path(moving));
  sync_folder(root_);
}

}  // namespace cabsim
