#include "cli/terminal.hpp"
#include "program/cluster.hpp"
#include "reckon/errors.hpp"
#include "system/signals.hpp"

namespace reckon {
namespace {

int run(int argc, char** argv) {
  std::unique_ptr<Cluster> cluster;
  int status = answered;
  std::string error;
  const auto fail = [&](const char* message, ExitStatus with) {
    error = message;
    status = with;
  };
  try {
    cluster = Cluster::join();
    if (const auto arguments = parse_arguments(argc, argv)) {
      status = cluster ? cluster->run(*arguments) : run_command(*arguments);
    }
    if (caught_signal() != 0) status = 128 + caught_signal();
  } catch (const UsageError& wrong) {
    fail(wrong.what(), wrong_call);
  } catch (const InputError& bad) {
    fail(bad.what(), bad_input);
  } catch (const std::bad_alloc&) {
    fail("out of memory", no_answer);
  } catch (const std::exception& other) {
    fail(other.what(), failed);
  }
  if (!error.empty() && (!cluster || cluster->index == 0)) print_error(error);
  if (cluster) cluster->leave(status, error);
  return status;
}

}  // namespace
}  // namespace reckon

int main(int argc, char** argv) { return reckon::run(argc, argv); }
