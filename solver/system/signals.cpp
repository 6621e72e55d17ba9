#include "system/signals.hpp"

#include <csignal>

namespace reckon {
namespace {

std::atomic<bool> interrupted = false;
std::atomic<int> signal_number = 0, signal_count = 0;

void on_signal(int number) {
  signal_number = number;
  ++signal_count;
  interrupted = true;
}

}  // namespace

void ignore_write_signals() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

const std::atomic<bool>* catch_signals() {
  std::signal(SIGINT, on_signal);
  std::signal(SIGTERM, on_signal);
  ignore_write_signals();
  return &interrupted;
}

void interrupt_run() { interrupted = true; }

int signals_caught() { return signal_count; }

int caught_signal() { return signal_number; }

}  // namespace reckon
