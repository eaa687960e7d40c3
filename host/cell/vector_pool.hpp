#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <vector>

namespace cabsim {

/// Distinct vectors, laid end to end.
class VectorPool {
 public:
  struct Place {
    std::int64_t index;
    std::uint32_t offset;
  };

  Place add(const std::vector<double>& vector) {
    const auto [entry, is_new] = places_.try_emplace(
        vector, Place{std::ssize(places_), static_cast<std::uint32_t>(values_.size())});
    if (is_new) values_.insert(values_.end(), vector.begin(), vector.end());
    return entry->second;
  }

  [[nodiscard]] const std::vector<double>& values() const { return values_; }

  [[nodiscard]] std::vector<std::vector<double>> vectors() const {
    std::vector<std::vector<double>> all(places_.size());
    for (const auto& [vector, place] : places_) all[static_cast<std::size_t>(place.index)] = vector;
    return all;
  }

 private:
  std::map<std::vector<double>, Place> places_;
  std::vector<double> values_;
};

/// Scales a vector to length 1, and returns the length that it had. 0 stays 0.
inline double normalize_vector(std::vector<double>& vector) {
  double length = 0;
  for (const double value : vector) length = std::hypot(length, value);
  for (double& value : vector) value = length > 0 ? value / length : 0;
  return length;
}

}  // namespace cabsim
