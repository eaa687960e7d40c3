#include "cabsim/study.hpp"

#include <fmt/format.h>

#include "cabsim/error.hpp"
#include "cabsim/results.hpp"
#include "host/support/encoding.hpp"
#include "host/support/limits.hpp"
#include "host/system/files.hpp"

namespace cabsim {
namespace {

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    const auto byte = static_cast<unsigned char>(c);
    quoted += byte < 0x20 || byte == 0x7F ? fmt::format("\\u{:04X}", byte) : std::string(1, c);
  }
  return quoted + '"';
}

std::string toml_entry(const std::pair<std::string, Setting>& entry) {
  const bool bare = !entry.first.empty() && entry.first.find_first_not_of(
                                                "abcdefghijklmnopqrstuvwxyz_") == std::string::npos;
  return (bare ? entry.first : toml_string(entry.first)) + " = " + entry.second.toml();
}

}  // namespace

Setting::Setting(bool value) : toml_(value ? "true" : "false") {}
Setting::Setting(double value) : toml_(fmt::format("{}", value)) {}
Setting::Setting(const char* value) : toml_(toml_string(value)) {}
Setting::Setting(const std::string& value) : toml_(toml_string(value)) {}
Setting::Setting(std::initializer_list<Setting> items) : Setting(list(items)) {}

Setting Setting::list(const std::vector<Setting>& items) {
  Setting result;
  for (const Setting& item : items) result.toml_ += (result.toml_.empty() ? "" : ", ") + item.toml_;
  result.toml_ = "[" + result.toml_ + "]";
  return result;
}

Setting Setting::table(const Settings& entries) {
  Setting result;
  for (const auto& entry : entries)
    result.toml_ += (result.toml_.empty() ? "" : ", ") + toml_entry(entry);
  result.toml_ = "{" + result.toml_ + "}";
  return result;
}

Study Study::load(const std::filesystem::path& file) {
  return parse(read_file(with_home(file), limits::study_bytes), file.parent_path(), file.string());
}

Study Study::parse(std::string text, std::filesystem::path directory, std::string origin) {
  Study study;
  study.text_ = decode_text(std::move(text), origin).text;
  study.directory_ = std::move(directory);
  study.origin_ = std::move(origin);
  return study;
}

Study& Study::set(const std::string& key, const Setting& value) {
  return set(key + "=" + value.toml());
}

Study& Study::set(std::string assignment) {
  overrides_.push_back(std::move(assignment));
  return *this;
}

Study& Study::add_learner(const Settings& settings) {
  text_ += "\n[[learner]]\n";
  for (const auto& entry : settings) text_ += toml_entry(entry) + "\n";
  return *this;
}

Study& Study::add_data(const std::string& name, Table table) {
  tables_[name] = std::make_shared<const Table>(std::move(table));
  return *this;
}

const Table* Study::data(const std::string& name) const {
  const auto found = tables_.find(name);
  return found == tables_.end() ? nullptr : found->second.get();
}

Study& Study::use(const Plugin& plugin) {
  plugins_.push_back(&plugin);
  return *this;
}

}  // namespace cabsim
