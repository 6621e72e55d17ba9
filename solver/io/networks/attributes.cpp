#include <fmt/format.h>

#include <algorithm>

#include "io/networks/network_formats.hpp"
#include "system/processor.hpp"

namespace reckon {
namespace {

// The first column, unless another is called id, or the first holds R's or pandas' row numbers.
std::size_t key_column(std::span<const std::string> header) {
  if (is_one_of(header[0], {"node", "name"})) return 0;
  if (const auto id = find_name("id", header)) return *id;
  return header[0].empty() && header.size() > 1 && is_one_of(header[1], {"node", "name"}) ? 1 : 0;
}

// By name, or else by label. Under the heading of a mode, a name is that mode's.
class NodeIndex {
 public:
  NodeIndex(const Network& network, const std::string& heading, const TextSource& source)
      : prefix_(heading + ':'), source_(source) {
    for (Network::Node v = 0; v < network.node_count(); ++v) add(network.name(v), v, 0);
    const auto modes = network.attributes().find("mode");
    is_of_a_mode_ = modes != network.attributes().end() &&
                    std::ranges::count(modes->second, heading) > 0 &&
                    network.name(0).find(':') != std::string::npos;
    const auto labels = network.attributes().find("label");
    if (labels == network.attributes().end()) return;
    const std::size_t first_label = nodes_.size();
    for (Network::Node v = 0; v < network.node_count(); ++v) add(labels->second[v], v, first_label);
  }

  [[nodiscard]] std::optional<Network::Node> find(std::string_view name) const {
    if (name.empty()) return std::nullopt;
    const std::string prefix = is_of_a_mode_ ? prefix_ : "";
    auto number = names_.find(prefix + std::string(name));
    if (const auto digits = number ? std::nullopt : digits_of_float(name))
      number = names_.find(prefix + *digits);
    if (number && nodes_[*number] == several)
      source_.fail(fmt::format("several nodes have the label {}: use their names", quote(name)));
    return number ? std::optional(nodes_[*number]) : std::nullopt;
  }

 private:
  static constexpr Network::Node several = UINT32_MAX;

  void add(std::string_view name, Network::Node node, std::size_t first_label) {
    const std::size_t number = names_.add(name);
    if (number == nodes_.size()) return nodes_.push_back(node);
    if (first_label > 0 && number >= first_label) nodes_[number] = several;
  }

  std::string prefix_;
  const TextSource& source_;
  bool is_of_a_mode_ = false;
  NodeNames names_;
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
  const NodeIndex index(network, header[key], source);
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
  if (source.options().missing) network.set_missing(*source.options().missing);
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
