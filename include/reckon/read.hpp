// Each reader tells the format and the compression from the content, takes "-" for standard
// input, and throws InputError.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "reckon/model.hpp"
#include "reckon/network.hpp"

namespace reckon {

struct ReadOptions {
  std::string format{};  ///< A name from docs/formats.md overrules the content. Throws UsageError.
  /// Told of whatever was dropped or assumed.
  std::function<void(std::string)> warn{};
  /// Whose order the tables of a UAI or XDSL file are in: standard, agrum or pgmpy. By default the
  /// file must show it. Throws UsageError.
  std::string dialect{};
  /// The two columns of a table that hold an edge's ends, each by its header or its place from 1.
  std::vector<std::string> columns{};
  /// Whether the two ends, or a matrix's rows and columns, are named apart: user 7 is not item 7.
  bool two_mode = false;
  /// The words that stand for a missing attribute: see Network::set_missing.
  std::optional<std::vector<std::string>> missing{};
  /// Of text with no byte-order mark, such as windows-1252. By default UTF-8. Throws UsageError.
  std::string encoding{};
  /// Whether the findings saved in a Netica file weigh the model. Unset, such a file is refused.
  std::optional<bool> uses_findings{};
};

Model read_model(const std::filesystem::path& path, const ReadOptions& options = {});

/// Reads an evidence file in either UAI layout: one Evidence for each case.
std::vector<Evidence> read_evidence(const std::filesystem::path& path, const Model& model);
/// The same, with warnings.
std::vector<Evidence> read_evidence_with(const std::filesystem::path& path, const Model& model,
                                         const ReadOptions& options);

/// Parses "NAME=STATE,...", where an index can stand for a name. Throws UsageError.
Evidence parse_observations(std::string_view text, const Model& model);

/// Parses "NAME=W1:W2:...", with a weight for each state. Throws UsageError.
Likelihood parse_likelihood(std::string_view text, const Model& model);

/// Reads a table with a variable's name over each column, and a case in each row. Other columns are
/// passed over, with a warning.
std::vector<Evidence> read_cases(const std::filesystem::path& path, const Model& model,
                                 const ReadOptions& options = {});

/// Reads a UAI query file, `count variable...`, for `Options::targets`.
std::vector<int> read_query(const std::filesystem::path& path, const Model& model,
                            const ReadOptions& options = {});

/// Parses "NAME,...", where an index can stand for a name. Throws UsageError.
std::vector<int> parse_targets(std::string_view text, const Model& model);

Network read_network(const std::filesystem::path& path, const ReadOptions& options = {});

/// Adds the columns of a table that has a header and a row for each node.
void read_attributes(const std::filesystem::path& path, Network& network,
                     const ReadOptions& options = {});

}  // namespace reckon
