#pragma once

#include <map>
#include <memory>
#include <set>
#include <tuple>

#include "io/models/case_table.hpp"
#include "reckon/compile.hpp"
#include "system/child_process.hpp"

namespace reckon {

/// What a host program, such as Python, hands over in place of files and commands. The arguments
/// still name each of them, for messages.
struct Supplied {
  std::shared_ptr<const Model> model;
  std::shared_ptr<ProgramCache> programs;  ///< Of that model, if it is compiled.
  struct Table {
    int number;
    std::vector<double> values;
    bool has_logs;
  };
  std::vector<Table> tables;  ///< New ones for it.
  std::shared_ptr<const Network> network;
  /// A variable or a state, named as on the command line, and whether it was a whole number.
  using Key = std::pair<std::string, bool>;
  std::vector<std::pair<Key, Key>> observations;
  std::vector<int>
      whole_observations;  ///< More: a variable and a state, each a whole number, in turn.
  struct Weights {
    Key variable;
    Likelihood likelihood;
    std::vector<Key> states;  ///< Unless the weights are in the model's order.
  };
  mutable std::vector<Weights> likelihoods;  ///< Their reader takes them, as they may be large.
  bool may_observe_nothing = false;  ///< The cases, since they may differ in their likelihoods.
  std::vector<double> weights;       ///< Of the cases.
  std::vector<Key> targets;
  bool has_indices = false;        ///< Whether each whole number among those is an index.
  std::set<int> numbered;          ///< The variables whose states were given as numbers.
  std::vector<std::string> nodes;  ///< To rank.
  /// Adds a header and the rows. Throws InputError.
  std::function<void(CaseTableBuilder&)> cases;
  std::map<std::string, std::string> files;  ///< Their content, by name.
  Ask ask;                                   ///< The crawler or the judge.

  /// They refer to this.
  [[nodiscard]] std::vector<NewTable> new_tables() const {
    std::vector<NewTable> all;
    for (const Table& table : tables) all.push_back({table.number, table.values, table.has_logs});
    return all;
  }
};

}  // namespace reckon
