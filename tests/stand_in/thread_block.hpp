#pragma once

#include <ucontext.h>

#include <array>
#include <functional>
#include <vector>

namespace cabsim::testing {

/// A grid of GPU threads, on one host thread. Threads that cooperate are fibers: each runs up to
/// its next barrier and then gives way, so one that reads before a barrier sees stale data.
class ThreadBlock {
 public:
  struct Index {
    unsigned x;
  };
  static inline Index thread{};
  static inline Index block{};
  static inline Index size{};

  static void barrier() { swapcontext(&fibers()[thread.x].context, &scheduler); }

  /// The value of the thread whose index is this one's xor `distance`. Two buffers take turns, so
  /// that a fast thread does not overwrite what a slow one has yet to read.
  template <class T>
  static T exchange(T value, int distance) {
    const unsigned turn = fibers()[thread.x].exchanges++ % 2;
    fibers()[thread.x].offered.at(turn) = value;
    barrier();
    return static_cast<T>(fibers()[thread.x ^ static_cast<unsigned>(distance)].offered.at(turn));
  }

  /// Returns false if some threads of a block ended while others waited at a barrier.
  static bool run_grid(unsigned blocks, unsigned threads, bool cooperate,
                       const std::function<void()>& body) {
    size.x = threads;
    kernel = &body;
    for (block.x = 0; block.x < blocks; ++block.x) {
      if (cooperate && !run_fibers()) return false;
      for (thread.x = 0; !cooperate && thread.x < threads; ++thread.x) body();
    }
    return true;
  }

 private:
  struct Fiber {
    ucontext_t context{};
    std::vector<char> stack = std::vector<char>(std::size_t{1} << 16U);
    std::array<double, 2> offered{};
    unsigned exchanges = 0;
  };

  static std::vector<Fiber>& fibers() {
    static std::vector<Fiber> all(256);
    return all;
  }

  static void enter() {
    (*kernel)();
    ++ended;
  }

  static bool run_fibers() {
    for (unsigned i = 0; i < size.x; ++i) {
      Fiber& fiber = fibers()[i];
      getcontext(&fiber.context);
      fiber.context.uc_stack = {
          .ss_sp = fiber.stack.data(), .ss_flags = 0, .ss_size = fiber.stack.size()};
      fiber.context.uc_link = &scheduler;
      fiber.exchanges = 0;
      makecontext(&fiber.context, enter, 0);
    }
    for (ended = 0; ended == 0;) {
      for (thread.x = 0; thread.x < size.x; ++thread.x)
        swapcontext(&scheduler, &fibers()[thread.x].context);
    }
    return ended == size.x;
  }

  static inline ucontext_t scheduler{};
  static inline const std::function<void()>* kernel = nullptr;
  static inline unsigned ended = 0;
};

}  // namespace cabsim::testing
