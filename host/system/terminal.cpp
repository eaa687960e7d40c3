#include "host/system/terminal.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>

namespace cabsim {
namespace {

std::atomic<bool> stop_signalled = false;

}  // namespace

bool errors_go_to_a_terminal() { return isatty(STDERR_FILENO) != 0; }

void catch_stop_signals() {
  struct sigaction action{};
  action.sa_handler = [](int /*signal*/) { stop_signalled = true; };
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1, SIGUSR2}) sigaction(signal, &action, nullptr);
}

bool stop_was_signalled() { return stop_signalled; }

void ignore_file_size_signal() { std::signal(SIGXFSZ, SIG_IGN); }

}  // namespace cabsim
