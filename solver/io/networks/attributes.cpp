#include <fmt/format.h>

#include <algorithm>

#include "io/networks/network_formats.hpp"
#include "io/text/table_reader.hpp"
#include "system/processor.hpp"

namespace reckon {
namespace {

// The first column, unless another is called id, or the first holds R's or pandas' row numbers.
std::size_t key_column(std::span<const std::string> header) {
  if (is_one_of(header[0], {"node", "name"})) return 0;
  if (const auto id = find_name("id", header)) return *id;
  return header[0].empty() && header.size() > 1 && is_one_of(header[1], {"node", "name"}) ? 1 : 0;
}

class NodeIndex {
 public:
  explicit NodeIndex(const Network& network) {
    for (Network::Node v = 0; v < network.node_count(); ++v) add(network.name(v), v);
    const auto labels = network.attributes().find("label");
    if (labels == network.attributes().end()) return;
    for (Network::Node v = 0; v < network.node_count(); ++v) add(labels->second[v], v);
  }

  [[nodiscard]] std::optional<Network::Node> find(std::string_view name) const {
    const auto number = names_.find(name);
    return number && !name.empty() ? std::optional(nodes_[*number]) : std::nullopt;
  }

 private:
  void add(std::string_view name, Network::Node node) {
    if (names_.add(name) == nodes_.size()) nodes_.push_back(node);
  }

  NameTable names_;
  std::vector<Network::Node> nodes_;
};

}  // namespace

void read_attributes(TextSource& source, Network& network) {
  TableReader table(source);
  std::vector<std::string> header = table.header({});
  const std::size_t key = key_column(header);
  std::vector<std::vector<std::string>> columns(header.size());
  for (std::size_t c = 0; c < header.size(); ++c) {
    if (c == key || header[c].empty()) continue;
    if (std::ranges::count(header, header[c]) > 1) {
      source.fail(fmt::format("two columns are called {}", quote(header[c])));
    }
    columns[c].resize(network.node_count());
  }
  const NodeIndex index(network);
  std::vector<bool> seen(network.node_count());
  std::size_t unknown = 0;
  for (TableReader::Row row; !(row = table.next()).empty();) {
    table.check_width(row, header.size());
    const auto node = index.find(key < row.size() ? row[key] : "");
    unknown += node ? 0 : 1;
    for (std::size_t c = 0; node && c < std::min(row.size(), header.size()); ++c) {
      if (columns[c].empty()) continue;
      std::string value = table.plain(row[c]);
      if (seen[*node] && columns[c][*node] != value) {
        source.fail(fmt::format("node {} has two rows that disagree", quote(row[key])));
      }
      columns[c][*node] = std::move(value);
    }
    if (node) seen[*node] = true;
  }
  if (std::ranges::count(seen, true) == 0) {
    source.fail_at(
        1, fmt::format("no row names a node of the network in the column {}", quote(header[key])));
  }
  if (unknown > 0)
    source.warn(
        fmt::format("left out {} for nodes that the network lacks", counted(unknown, "row")));
  for (std::size_t c = 0; c < header.size(); ++c) {
    if (!columns[c].empty()) network.set_attribute(header[c], std::move(columns[c]));
  }
}

void read_attributes(const std::filesystem::path& path, Network& network,
                     const ReadOptions& options) {
  const StandardArithmetic arithmetic;
  TextSource source(path, options);
  read_attributes(source, network);
}

}  // namespace reckon
