#include "host/study/catalogue.hpp"

#include <filesystem>
#include <map>

#include "host/study/keys.hpp"
#include "host/study/toml_reader.hpp"
#include "kernels/embedded_files.hpp"

namespace cabsim {

extern const EmbeddedFiles catalogue_files;

namespace {

std::vector<CatalogueFile> files_in(const std::filesystem::path& folder) {
  constexpr std::string_view heading = "[[learner]]\n";
  std::vector<CatalogueFile> files;
  for (const EmbeddedFile& file : std::span(catalogue_files.files, catalogue_files.count)) {
    const std::filesystem::path path = file.name;
    if (path.parent_path() != folder) continue;
    const std::string_view text = file.text;
    files.push_back({path.stem().string(), text.substr(text.find(heading) + heading.size()),
                     read_toml(text, "catalogue/" + path.string())});
  }
  return files;
}

}  // namespace

const std::vector<CatalogueFile>& catalogue() {
  static const std::vector<CatalogueFile> all = files_in("");
  return all;
}

const CatalogueFile* as_released(const CatalogueFile* file, std::string_view release) {
  if (file == nullptr || release.empty()) return file;
  static const std::map<std::string_view, std::vector<CatalogueFile>> folders{
      {"1.1", files_in("1.1")}};
  const std::vector<CatalogueFile>& replaced = folders.at(release);
  const auto earlier = std::ranges::find(replaced, file->name, &CatalogueFile::name);
  return earlier == replaced.end() ? file : &*earlier;
}

std::vector<std::string> catalogue_parameters_of(const Node& learner) {
  std::vector<std::string> names;
  for (const Node& algorithm : listed(learner.find(keys::algorithm.name))) {
    for (const CatalogueFile& file : catalogue()) {
      if (canonical_key(file.name) != canonical_key(algorithm.text)) continue;
      for (const Node& one : file.defaults().items) names.push_back(one.parameter_name());
    }
  }
  return names;
}

}  // namespace cabsim
