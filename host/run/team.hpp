#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

namespace cabsim {

/// The processes that share a run. This base class is a process on its own.
class Team {
 public:
  virtual ~Team() = default;

  [[nodiscard]] virtual int rank() const { return 0; }
  [[nodiscard]] virtual int size() const { return 1; }
  /// Among the ranks on this machine.
  [[nodiscard]] virtual int local_rank() const { return 0; }
  [[nodiscard]] virtual int local_size() const { return 1; }

  /// Replaces each value by its sum over the ranks. Every rank must call it.
  virtual void sum(std::span<double> /*values*/) {}
  /// Moves `bytes` from one rank to another. Those two must call it.
  virtual void pass(std::string& /*bytes*/, int /*from*/, int /*to*/) {}
  /// Ends the other ranks, which would wait for this one for ever.
  virtual void abandon(int /*status*/) {}
};

/// Loads the MPI module only if a launcher started several processes, and CABSIM_MPI is not 0. A
/// shard may have inherited the size of a Slurm step, so that alone does not count for it.
std::unique_ptr<Team> join_team(bool is_shard, const std::function<void(const std::string&)>& warn);

}  // namespace cabsim
