#include "reckon/network.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/text.hpp"
#include "core/unicode.hpp"
#include "reckon/errors.hpp"
#include "system/buffer.hpp"

namespace reckon {
namespace {

using Node = Network::Node;

// Each edge once, listed at its lower end. This halves the memory while the edge list still lives.
struct HalfLists {
  HalfLists(std::size_t nodes, std::vector<Network::Edge> edges) : first(nodes + 2, 0) {
    for (const auto [from, to] : edges) {
      if (std::max(from, to) >= nodes) {
        throw UsageError(fmt::format("an edge names node {} of {}", std::max(from, to), nodes));
      }
      if (from != to) ++first[std::min(from, to) + 2];
    }
    std::partial_sum(first.begin(), first.end(), first.begin());
    higher.resize(first.back());
    for (const auto [from, to] : edges) {
      if (from != to) higher[first[std::min(from, to) + 1]++] = std::max(from, to);
    }
    first.pop_back();
    edges = std::vector<Network::Edge>();
    sort_and_drop_repeats();
  }

  void sort_and_drop_repeats() {
    Node* kept = higher.data();
    for (std::size_t v = 0; v + 1 < first.size(); ++v) {
      Node* begin = higher.data() + first[v];
      Node* end = higher.data() + first[v + 1];
      std::sort(begin, end);
      first[v] = static_cast<std::uint64_t>(kept - higher.data());
      for (const Node node : std::span(begin, std::unique(begin, end))) *kept++ = node;
    }
    first.back() = static_cast<std::uint64_t>(kept - higher.data());
  }

  [[nodiscard]] std::span<const Node> of(std::size_t v) const {
    return {higher.data() + first[v], higher.data() + first[v + 1]};
  }

  std::vector<std::uint64_t> first;
  Buffer<Node> higher;
};

// Walks jump all over these arrays, and small pages would add a miss to every step.
template <class T>
void resize_on_huge_pages(std::vector<T>& array, std::size_t size) {
  array.reserve(size);
  advise_huge_pages(array.data(), size * sizeof(T));
  array.resize(size);
}

}  // namespace

Network::Network(std::size_t nodes, std::vector<Edge> edges) {
  if (nodes > max_nodes) throw UsageError(fmt::format("a network has at most {} nodes", max_nodes));
  const HalfLists half(nodes, std::move(edges));
  resize_on_huge_pages(first_arc_, nodes + 2);
  for (std::size_t v = 0; v < nodes; ++v) {
    first_arc_[v + 2] += half.of(v).size();
    for (const Node other : half.of(v)) ++first_arc_[other + 2];
  }
  std::partial_sum(first_arc_.begin(), first_arc_.end(), first_arc_.begin());
  resize_on_huge_pages(arcs_, first_arc_.back());
  for (Node v = 0; v < nodes; ++v) {
    for (const Node other : half.of(v)) {
      arcs_[first_arc_[v + 1]++] = other;
      arcs_[first_arc_[other + 1]++] = v;
    }
  }
  first_arc_.pop_back();
}

void Network::name_nodes(const std::function<std::string(Node)>& name_of) {
  std::string names;
  std::vector<std::uint64_t> starts{0};
  starts.reserve(node_count() + 1);
  for (Node v = 0; v < node_count(); ++v) starts.push_back((names += name_of(v)).size());
  names_ = std::move(names);
  name_starts_ = std::move(starts);
}

void Network::set_attribute(const std::string& name, std::vector<std::string> values) {
  if (values.size() != node_count()) {
    throw UsageError(fmt::format("the attribute {} has {} values for {} nodes", name, values.size(),
                                 node_count()));
  }
  attributes_[name] = std::move(values);
}

std::string Network::name(Node node) const {
  if (name_starts_.empty()) return std::to_string(node);
  return names_.substr(name_starts_[node], name_starts_[node + 1] - name_starts_[node]);
}

std::optional<Node> Network::find(std::string_view wanted) const {
  const std::optional<std::string> digits = digits_of_float(wanted);
  const auto is_wanted = [&](const std::string& text) {
    return same_text(text, wanted) || text == digits;
  };
  std::optional<Node> respelt;
  for (Node v = 0; v < node_count(); ++v) {
    const std::string text = name(v);
    if (text == wanted) return v;
    if (!respelt && is_wanted(text)) respelt = v;
  }
  const auto labels = attributes_.find("label");
  if (respelt || labels == attributes_.end() ||
      std::ranges::count_if(labels->second, is_wanted) != 1) {
    return respelt;
  }
  return static_cast<Node>(std::ranges::find_if(labels->second, is_wanted) -
                           labels->second.begin());
}

}  // namespace reckon
