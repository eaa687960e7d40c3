// The learners that ship as formulas. Each is one file in host/catalogue.
#pragma once

#include "host/study/node.hpp"
#include "host/support/release.hpp"

namespace cabsim {

struct CatalogueFile {
  std::string name;
  std::string_view body;  ///< the text below [[learner]]
  Node document;

  [[nodiscard]] const std::string& about(const char* key) const { return document.find(key)->text; }
  [[nodiscard]] const Node& learner() const { return document.find("learner")->items.front(); }
  [[nodiscard]] const Node& defaults() const { return *learner().find("parameters"); }
};

const std::vector<CatalogueFile>& catalogue();

/// The learner with the text that it had then. A text that changes moves to that release's folder.
const CatalogueFile* as_released(const CatalogueFile* file, Release release);

/// The names of the parameters that a learner's table has from the catalogue.
std::vector<std::string> catalogue_parameters_of(const Node& learner);

}  // namespace cabsim
