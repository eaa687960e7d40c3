// Signals, and the terminal that they come from.
#pragma once

namespace cabsim {

bool errors_go_to_a_terminal();

/// From now on SIGINT, SIGTERM, and the warnings of schedulers, SIGUSR1 and SIGUSR2, only set
/// `stop_was_signalled`. A launcher may repeat a signal, so a second one must not cut the
/// checkpoint short.
void catch_stop_signals();
bool stop_was_signalled();

/// A file size limit then shows as a failed write.
void ignore_file_size_signal();

}  // namespace cabsim
