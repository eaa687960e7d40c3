#pragma once

#include "host/data/fields.hpp"

namespace cabsim {

/// Equal for "+1" and "1.0", and for "Yes" and "yes".
std::string class_of(std::string_view field);

/// Collects a file's two classes.
class LabelReader {
 public:
  void add(std::string_view field, const FieldPlace& place);

  /// Sets `data.signs`, and says which class is positive: the larger number, a word such as "yes",
  /// or else the word that is later in the alphabet.
  void finish(RawData& data) const;

 private:
  struct Class {
    std::string key;
    std::string spelling;
    FieldPlace first_seen;
  };

  std::vector<Class> classes_;
  std::vector<std::uint8_t> class_of_row_;
};

}  // namespace cabsim
