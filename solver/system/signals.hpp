#pragma once

#include <atomic>

namespace reckon {

/// From now on SIGINT and SIGTERM set the flag, and a closed pipe is a write error.
const std::atomic<bool>* catch_signals();
/// The signal that came, or 0.
int caught_signal();
/// A closed pipe or a limit on file size then gives an error, not a death.
void ignore_write_signals();
int signals_caught();
/// Sets the same flag, with no signal.
void interrupt_run();

}  // namespace reckon
