// Several processes under mpirun or srun. Without a launcher, MPI is never started.
#pragma once

#include <memory>

#include "cli/commands.hpp"
#include "program/launcher.hpp"
#include "sampling/processes.hpp"

namespace reckon {

class Cluster : public ProcessGroup {
 public:
  using ProcessGroup::ProcessGroup;

  /// Null for a process on its own. Throws UsageError if there are others that it cannot join.
  static std::unique_ptr<Cluster> join();

  /// Runs this process's part of the command.
  ExitStatus run(Arguments arguments);
  /// Ends this process's part. After an error, which may be empty, it ends the whole job.
  void leave(int status, const std::string& error);

 protected:
  [[nodiscard]] virtual int processes_on_this_machine() const = 0;
  /// Once every process has sent its last message.
  virtual void close() = 0;
  virtual void abort(int status) = 0;

 private:
  /// Null if this MPI is known not to speak the protocol.
  static std::unique_ptr<Cluster> start_mpi(LaunchProtocol protocol);
  bool others_leave_within(double seconds);
};

}  // namespace reckon
