#pragma once

#include <map>
#include <memory>
#include <set>
#include <tuple>

#include "io/models/case_table.hpp"
#include "system/child_process.hpp"

namespace reckon {

/// What a host program, such as Python, hands over in place of files and commands. The arguments
/// still name each of them, for messages.
struct Supplied {
  std::shared_ptr<const Model> model;
  std::shared_ptr<const Network> network;
  /// A variable or a state, named as on the command line, and whether it was a whole number.
  using Key = std::pair<std::string, bool>;
  std::vector<std::pair<Key, Key>> observations;
  /// A variable, its weights, and their states unless they are in the model's order.
  std::vector<std::tuple<Key, std::vector<double>, std::vector<Key>>> likelihoods;
  std::vector<Key> targets;
  bool has_indices = false;        ///< Whether each whole number among those is an index.
  std::set<int> numbered;          ///< The variables whose states were given as numbers.
  std::vector<std::string> nodes;  ///< To rank.
  /// Adds a header and the rows. Throws InputError.
  std::function<void(CaseTableBuilder&)> cases;
  std::map<std::string, std::string> files;  ///< Their content, by name.
  Ask ask;                                   ///< The crawler or the judge.
};

}  // namespace reckon
