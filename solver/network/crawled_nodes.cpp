#include "network/crawled_nodes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "system/run_limits.hpp"

namespace reckon {

CrawledNodes::CrawledNodes(const Crawler& crawler, const WalkOptions& options,
                           const Deadline& deadline)
    : Nodes(options, options.missing), crawler_(crawler), deadline_(deadline), entries_(1) {
  require(!options.start.value_or("").empty(), "a crawl needs a node to start from");
  names_.add(*options.start);
}

void CrawledNodes::fail(std::string cause) {
  failure_ = std::move(cause);
  throw Halt{Stop::failed};
}

NodeData CrawledNodes::ask(Node node) {
  if (!failure_.empty()) throw Halt{Stop::failed};
  if (fetched_.size() >= budget) throw Halt{Stop::queries};
  try {
    deadline_.check();
    return crawler_(name(node));
  } catch (const Expired&) {
    throw Halt{stop_for(deadline_)};
  } catch (const std::runtime_error& error) {
    fail(error.what());
  }
}

void CrawledNodes::add_list(Node node, const NodeData& data) {
  std::vector<Node> list;
  for (const std::string& other : data.neighbors) list.push_back(names_.add(other));
  std::erase(list, node);
  std::ranges::sort(list);
  list.erase(std::unique(list.begin(), list.end()), list.end());
  if (list.empty()) {
    if (node == 0) fail(fmt::format("the start, {}, has no neighbour", quote(name(node))));
    dead_ends_.push_back(node);
    list.push_back(entries_[node].found_from);
  }
  entries_.resize(names_.size(), {{}, node});
  reserve(names_.size());
  const auto cell_of = [&](const std::string& attribute) -> std::string_view {
    const auto found = data.attributes.find(attribute);
    return found == data.attributes.end() ? std::string_view() : trim(found->second);
  };
  if (const auto fault = record(node, static_cast<int>(list.size()), cell_of)) fail(*fault);
  arcs_ += list.size();
  for (const Node other : list) {
    ++entries_[other].mentions;
    open_arcs_ += entries_[other].is_fetched ? 0 : 1;
  }
  entries_[node].neighbors = std::move(list);
}

void CrawledNodes::fetch(Node node) {
  const NodeData data = ask(node);
  fetched_.push_back(node);
  if (!data.unavailable) {
    add_list(node, data);
  } else if (unavailable_++ == 0) {
    first_refusal_ =
        quote(name(node)) + (data.unavailable->empty() ? "" : ": " + quote(*data.unavailable));
    if (node == 0)
      fail(fmt::format("the start is unavailable ({}); start elsewhere", first_refusal_));
  }
  entries_[node].is_fetched = true;
  open_arcs_ -= entries_[node].mentions;
  frontiers_.push_back(static_cast<Node>(names_.size() - fetched_.size()));
}

// Where a walk spreads freely, its frontier is soon larger than what it has seen, and is thin only
// as it runs out. On a road map it is thin from the start, and still grows.
std::optional<std::string> CrawledNodes::narrow_view(std::size_t visited) const {
  // Needless warnings against errors wrongly trusted: see docs/performance/networks.md.
  constexpr std::size_t few_nodes = 100;
  constexpr double least_novelty = 0.02;
  constexpr double thin_early = 1.25;
  constexpr double thin_now = 0.75;
  if (visited == 0 || frontiers_.empty() || frontiers_.back() == 0) return std::nullopt;
  if (visited < few_nodes && novelty() > least_novelty) {
    return fmt::format(
        "the crawl has visited only {}, and new ones still turn up: the estimates may "
        "be far off and their errors too small. Crawl for longer",
        counted(visited, "distinct node"));
  }
  const std::size_t last = frontiers_.size() - 1;
  const auto thickness = [&](std::size_t query) {
    return frontiers_[query] / (static_cast<double>(query) + 1);
  };
  if (thickness(last / 4) >= thin_early || thickness(last) >= thin_now ||
      2 * frontiers_[last] < frontiers_[last / 2])
    return std::nullopt;
  return "the crawl spreads slowly, as on a road map, and new nodes still turn up: it has seen one "
         "region, and the rest of the network may differ by more than the errors";
}

std::vector<std::string> CrawledNodes::warnings(std::size_t visited) const {
  std::vector<std::string> all;
  if (unavailable_ > 0 && visited > 0) {
    all.push_back(fmt::format(
        "{} of the {} nodes asked for {} unavailable, such as {}. The estimates are of the nodes "
        "that answer and are joined to the start through such nodes; their degrees count every "
        "neighbour{}",
        unavailable_, fetched_.size(), unavailable_ == 1 ? "was" : "were", first_refusal_,
        frontiers_.back() > 0 ? ""
                              : fmt::format(". No more than {} can be reached",
                                            counted(fetched_.size() - unavailable_, "such node"))));
  }
  for (const auto& warning : {narrow_view(visited), one_way_edges()}) {
    if (warning) all.push_back(*warning);
  }
  return all;
}

std::optional<std::string> CrawledNodes::one_way_edges() const {
  std::vector<Network::Edge> one_way;
  for (const Node node : dead_ends_) one_way.push_back({entries_[node].found_from, node});
  for (const Node node : fetched_) {
    for (const Node other : entries_[node].neighbors) {
      const std::vector<Node>& theirs = entries_[other].neighbors;
      if (!theirs.empty() && !std::ranges::binary_search(theirs, node))
        one_way.push_back({node, other});
    }
  }
  if (one_way.empty()) return std::nullopt;
  return fmt::format(
      "edges are not mutual: {} lists {}, which does not list it ({} so far). The "
      "estimates assume that they are, so they are biased",
      quote(name(one_way[0].from)), quote(name(one_way[0].to)),
      counted(one_way.size(), "such edge"));
}

}  // namespace reckon
