#pragma once

#include "kernels/batch.hpp"

namespace cabsim::cuda {

struct Device {
  std::string name;
  int capability;  ///< 80 for sm_80
  std::size_t memory_bytes;
};

struct Inventory {
  std::vector<Device> devices;
  std::string why_none;  ///< set when there are no devices
};

Inventory find_devices();

/// `device` indexes `find_devices().devices`.
std::unique_ptr<Backend> make_cuda_backend(int device);

}  // namespace cabsim::cuda
