// What started this process, as its environment tells.
#pragma once

#include <optional>
#include <string>

namespace reckon {

/// How a launcher lets its processes find each other.
enum class LaunchProtocol { none, pmi, pmix };

struct Launcher {
  int processes = 0;
  LaunchProtocol protocol = LaunchProtocol::none;
  std::string variable;  ///< The one that gave the number of processes.
};

/// Nothing unless this is one of several processes that a launcher has started, directly or through
/// a script. A process that an MPI program has started is none of them.
std::optional<Launcher> find_launcher();

}  // namespace reckon
