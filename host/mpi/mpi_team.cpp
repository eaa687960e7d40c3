// A module of its own, so that a run without a launcher never loads MPI. MPI's default error
// handler ends the whole job, so no call's status needs checking.
#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "host/run/team.hpp"

namespace cabsim {
namespace {

/// MPI_Wait would spin, on a core that the workers need.
void wait_idly(MPI_Request& request) {
  int done = 0;
  while (MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0) {
    std::this_thread::sleep_for(std::chrono::microseconds(500));
  }
}

class MpiTeam final : public Team {
 public:
  MpiTeam() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &local_rank_);
    MPI_Comm_size(machine, &local_size_);
    MPI_Comm_free(&machine);
  }
  ~MpiTeam() override {
    // Ranks wait here while rank 0 writes, since the first to exit with a status ends the job.
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    wait_idly(request);
    MPI_Finalize();
  }
  MpiTeam(const MpiTeam&) = delete;
  MpiTeam& operator=(const MpiTeam&) = delete;

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  [[nodiscard]] int local_rank() const override { return local_rank_; }
  [[nodiscard]] int local_size() const override { return local_size_; }

  void sum(std::span<double> values) override {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE,
                   MPI_SUM, MPI_COMM_WORLD, &request);
    wait_idly(request);
  }

  void pass(std::string& bytes, int from, int to) override {
    const auto move = [&](void* data, std::size_t count) {
      if (rank_ == from) {
        MPI_Send(data, static_cast<int>(count), MPI_BYTE, to, 0, MPI_COMM_WORLD);
      } else {
        MPI_Recv(data, static_cast<int>(count), MPI_BYTE, from, 0, MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
      }
    };
    std::size_t size = bytes.size();
    move(&size, sizeof size);
    bytes.resize(size);
    constexpr std::size_t longest = std::size_t{1} << 30U;  // counts are ints
    for (std::size_t first = 0; first < size; first += longest)
      move(&bytes[first], std::min(longest, size - first));
  }

  void abandon(int status) override { MPI_Abort(MPI_COMM_WORLD, status); }

 private:
  int rank_ = 0;
  int size_ = 1;
  int local_rank_ = 0;
  int local_size_ = 1;
};

}  // namespace
}  // namespace cabsim

extern "C" cabsim::Team* cabsim_join_mpi() { return new cabsim::MpiTeam; }
