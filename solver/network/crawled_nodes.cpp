#include "network/crawled_nodes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "system/run_limits.hpp"

namespace reckon {

CrawledNodes::CrawledNodes(const Crawler& crawler, const WalkOptions& options,
                           const Deadline& deadline)
    : Nodes(options.features, options.target),
      crawler_(crawler),
      deadline_(deadline),
      lists_(1),
      found_from_(1) {
  require(!options.start.value_or("").empty(), "a crawl needs a node to start from");
  names_.add(*options.start);
}

void CrawledNodes::fail(std::string cause) {
  failure_ = std::move(cause);
  throw Halt{Stop::failed};
}

void CrawledNodes::fetch(Node node) {
  if (!failure_.empty()) throw Halt{Stop::failed};
  if (fetched_.size() >= budget) throw Halt{Stop::queries};
  NodeData data;
  try {
    deadline_.check();
    data = crawler_(name(node));
  } catch (const Expired&) {
    throw Halt{stop_for(deadline_)};
  } catch (const std::runtime_error& error) {
    fail(error.what());
  }
  fetched_.push_back(node);
  std::vector<Node> list;
  for (const std::string& other : data.neighbors) list.push_back(names_.add(other));
  std::erase(list, node);
  std::ranges::sort(list);
  list.erase(std::unique(list.begin(), list.end()), list.end());
  if (list.empty()) {
    if (node == 0) fail(fmt::format("the start, {}, has no neighbour", quote(name(node))));
    dead_ends_.push_back(node);
    list.push_back(found_from_[node]);
  }
  lists_.resize(names_.size());
  found_from_.resize(names_.size(), node);
  reserve(names_.size());
  const auto cell_of = [&](const std::string& attribute) -> std::string_view {
    const auto found = data.attributes.find(attribute);
    return found == data.attributes.end() ? std::string_view() : trim(found->second);
  };
  if (const auto fault = record(node, static_cast<int>(list.size()), cell_of)) fail(*fault);
  lists_[node] = std::move(list);
}

std::optional<std::string> CrawledNodes::one_way_edges() const {
  std::vector<Network::Edge> one_way;
  for (const Node node : dead_ends_) one_way.push_back({found_from_[node], node});
  for (const Node node : fetched_) {
    for (const Node other : lists_[node]) {
      if (!lists_[other].empty() && !std::ranges::binary_search(lists_[other], node))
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
