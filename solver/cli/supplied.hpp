#pragma once

#include <map>
#include <memory>
#include <tuple>

#include "io/models/case_table.hpp"
#include "system/child_process.hpp"

namespace reckon {

/// What a host program, such as Python, hands over in place of files and commands. The arguments
/// still name each of them, for messages.
struct Supplied {
  std::shared_ptr<const Model> model;
  std::shared_ptr<const Network> network;
  /// Variables and states are named as on the command line, but are not parsed out of a list.
  std::vector<std::pair<std::string, std::string>> observations;
  /// A variable, its weights, and their states unless they are in the model's order.
  std::vector<std::tuple<std::string, std::vector<double>, std::vector<std::string>>> likelihoods;
  std::vector<std::string> targets;
  std::vector<std::string> nodes;  ///< To rank.
  /// Adds a header and the rows. Throws InputError.
  std::function<void(CaseTableBuilder&)> cases;
  std::map<std::string, std::string> files;  ///< Their content, by name.
  Ask ask;                                   ///< The crawler or the judge.
};

}  // namespace reckon
