#pragma once

#include "cabsim/error.hpp"

namespace cabsim {

/// A sound learner cannot meet this loss or this domain. In a league it sits that problem out.
class Mismatch : public InputError {
 public:
  using InputError::InputError;
};

/// Throws the InputError of `refuse` as a Mismatch.
template <class Refuse>
void refuse_as_mismatch(Refuse refuse) {
  try {
    refuse();
  } catch (const InputError& error) {
    throw Mismatch(error.what());
  }
}

}  // namespace cabsim
