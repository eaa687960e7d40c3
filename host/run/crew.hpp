#pragma once

#include <future>

#include "host/run/job_runner.hpp"

namespace cabsim {

/// Threads that take jobs in turn, while the caller's thread watches the clock.
class Crew {
 public:
  Crew(std::vector<Job> jobs, Workbench& bench) : jobs_(std::move(jobs)), bench_(bench) {
    bench_.parking = false;
    while (workers_.size() <
           std::min(jobs_.size(), static_cast<std::size_t>(bench.backend.workers()))) {
      workers_.push_back(std::async(std::launch::async, [this] { work(); }));
    }
  }
  ~Crew() { bench_.parking = true; }
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;

  /// Whether all workers have ended by `deadline`. Throws what a worker threw.
  bool wait_until(std::chrono::steady_clock::time_point deadline) {
    for (; !workers_.empty(); workers_.pop_back()) {
      if (workers_.back().wait_until(deadline) != std::future_status::ready) return false;
      workers_.back().get();
    }
    return true;
  }

  /// Returns when every job that was begun is in the ledger.
  void park() {
    bench_.parking = true;
    for (; !workers_.empty(); workers_.pop_back()) workers_.back().get();
  }

 private:
  void work() {
    try {
      for (std::size_t i = next_job_++; i < jobs_.size() && !bench_.parking; i = next_job_++)
        run_job(jobs_[i], bench_);
    } catch (...) {
      bench_.parking = true;
      throw;
    }
  }

  std::vector<Job> jobs_;
  Workbench& bench_;
  std::atomic<std::size_t> next_job_ = 0;
  std::vector<std::future<void>> workers_;  ///< last, so that it is destroyed first and waits
};

}  // namespace cabsim
