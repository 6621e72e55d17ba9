#include "network/crawled_nodes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "core/disjoint_sets.hpp"
#include "core/text.hpp"
#include "system/run_limits.hpp"

namespace reckon {

CrawledNodes::CrawledNodes(Answers& answers, const WalkOptions& options)
    : Nodes(options, options.missing), answers_(answers) {
  const std::vector<std::string> names = starts_of(options);
  require(!names.empty() && std::ranges::count(names, "") == 0,
          "a crawl needs a node to start from");
  require(names.size() <= options.queries.value_or(UINT64_MAX),
          "there must be at least a query for each start");
  answers_.keep(attributes_needed());
  for (const std::string& name : names) starts_.push_back(node_of(answers_.id_of(name)));
}

Node CrawledNodes::node_of(Answers::Id id) {
  const auto index = static_cast<std::size_t>(id);
  if (node_of_.size() <= index) node_of_.resize(index + 1);
  if (node_of_[index] == 0) {
    entries_.push_back({id});
    node_of_[index] = static_cast<Node>(entries_.size());
  }
  return node_of_[index] - 1;
}

bool CrawledNodes::is_known(Answers::Id id) const {
  const auto index = static_cast<std::size_t>(id);
  return index < node_of_.size() && node_of_[index] > 0 && entries_[node_of_[index] - 1].is_known;
}

std::vector<Answers::Id> CrawledNodes::usable_starts() {
  will_need(starts_);
  std::vector<Answers::Id> usable;
  for (const Node start : starts_) {
    const auto& reason = answers_.find(entries_[start].id)->unavailable;
    if (!neighbors(start).empty()) {
      usable.push_back(entries_[start].id);
    } else if (first_bad_start_.empty()) {
      first_bad_start_ = reason ? fmt::format("is unavailable ({})", refusal(start))
                                : fmt::format("has no neighbour ({})", quote(name(start)));
    }
  }
  if (usable.empty()) {
    answers_.fail(fmt::format("{} start {}; start elsewhere",
                              starts_.size() > 1 ? "no start will do: the first" : "the",
                              std::exchange(first_bad_start_, {})));
  }
  return usable;
}

std::string CrawledNodes::refusal(Node node) const {
  const std::string reason = answers_.find(entries_[node].id)->unavailable.value_or("");
  return quote(name(node)) + (reason.empty() ? "" : ": " + quote(reason));
}

void CrawledNodes::will_need(std::span<const Node> nodes) {
  std::vector<Node> unknown;
  std::ranges::copy_if(nodes, std::back_inserter(unknown),
                       [&](Node node) { return !entries_[node].is_known; });
  const std::size_t affordable = std::min<std::uint64_t>(unknown.size(), queries_left());
  for (std::size_t learnt = 0, asked = 0; learnt < unknown.size(); ++learnt) {
    while (learnt < affordable && answers_.find(entries_[unknown[learnt]].id) == nullptr) {
      while (asked < affordable && answers_.has_room()) answers_.ask(entries_[unknown[asked++]].id);
      answers_.wait();
    }
    neighbors(unknown[learnt]);
  }
}

void CrawledNodes::learn(Node node) {
  if (queries_left() == 0) throw Halt{Stop::queries};
  const Answers::Id id = entries_[node].id;
  while (answers_.find(id) == nullptr) {
    answers_.ask(id);
    answers_.wait();
  }
  const Answers::Answer& answer = *answers_.find(id);
  if (!answer.neighbors.empty()) add_list(node, answer);
  entries_[node].is_known = true;
  known_.push_back(node);
  frontiers_.push_back(static_cast<Node>(frontier()));
  const std::vector<Node> listed_by = std::exchange(entries_[node].listed_by, {});
  open_arcs_ -= listed_by.size();
  for (const Node other : listed_by) ++entries_[other].known_around;
  if (!answer.unavailable) {
    compare_lists(node, listed_by);
  } else if (unavailable_++ == 0) {
    first_refusal_ = refusal(node);
  }
  // Sooner, a few edges that changed during the crawl could end it. The other check takes a pass.
  constexpr std::size_t enough_one_way = 20;
  const bool is_due = std::has_single_bit(known_.size()) || frontier() == 0;
  if (one_way_ >= enough_one_way && !objection_) objection_ = far_from_mutual();
  if (is_due && !objection_) objection_ = parted_starts();
  if (objection_) answers_.fail(*objection_);
}

void CrawledNodes::add_list(Node node, const Answers::Answer& answer) {
  std::vector<Node> list;
  for (const Answers::Id other : answer.neighbors) list.push_back(node_of(other));
  std::ranges::sort(list);
  reserve(entries_.size());
  const auto cell_of = [&](const std::string& attribute) { return answer.cell(attribute); };
  if (const auto fault = record(node, static_cast<int>(list.size()), cell_of))
    answers_.fail(*fault);
  arcs_ += list.size();
  for (const Node other : list) {
    if (entries_[other].is_known) {
      ++entries_[node].known_around;
    } else {
      entries_[other].listed_by.push_back(node);
      ++open_arcs_;
    }
  }
  entries_[node].neighbors = std::move(list);
}

void CrawledNodes::compare_lists(Node node, std::span<const Node> listed_by) {
  const auto lists = [&](Node from, Node to) {
    return std::ranges::binary_search(entries_[from].neighbors, to);
  };
  const auto add_one_way = [&](Node from, Node to) {
    if (one_way_++ == 0) first_one_way_ = {from, to};
  };
  for (const Node other : listed_by) {
    if (!lists(node, other)) add_one_way(other, node);
  }
  for (const Node other : entries_[node].neighbors) {
    if (!entries_[other].is_known || answers_.find(entries_[other].id)->unavailable) continue;
    if (!lists(other, node)) {
      add_one_way(node, other);
      continue;
    }
    ++mutual_;
    if (!wants_clustering()) continue;
    const std::size_t shared = count_shared(entries_[node].neighbors, entries_[other].neighbors);
    for (const Node end : {node, other}) {
      entries_[end].shared += shared;
      ++entries_[end].lists_around;
    }
  }
}

double CrawledNodes::likely_clustering(Node node) const {
  const Entry& entry = entries_[node];
  if (entry.neighbors.size() < 2) return 0;
  const auto pairs = static_cast<double>(entry.lists_around * (entry.neighbors.size() - 1));
  return pairs > 0 ? static_cast<double>(entry.shared) / pairs : NAN;
}

// The clustering of v is the mean, over its neighbours u, of the share of the others that u lists
// too (Hardiman and Katzir 2013), so one u gives an estimate for no query. The known neighbours
// serve as a control variate: whatever the walk has seen so far, the expectation is exact.
void CrawledNodes::propose(Node node, Node proposed, int choices) {
  const std::size_t degree = neighbors(node).size();
  const bool is_settled = entries_[node].known_around == degree || degree == 1;
  const double likely = likely_clustering(node);
  const std::uint64_t shared_before = entries_[node].shared;
  const std::uint32_t lists_before = entries_[node].lists_around;
  neighbors(proposed);
  Entry& entry = entries_[node];
  if (!wants_clustering() || entry.has_clustering) return;
  entry.has_clustering = is_settled;
  if (is_settled) return set_clustering(node, degree == 1 ? 0 : Nodes::clustering(node));
  if (entry.lists_around == lists_before) return set_clustering(node, likely);
  const double fresh =
      static_cast<double>(entry.shared - shared_before) / static_cast<double>(degree - 1);
  const double part = choices / static_cast<double>(degree);
  set_clustering(node, std::isnan(likely) ? fresh : likely + part * (fresh - likely));
}

std::string CrawledNodes::one_way_edges() const {
  return fmt::format("edges are not mutual: {} lists {}, which does not list it ({} of {} so far)",
                     quote(name(first_one_way_.from)), quote(name(first_one_way_.to)),
                     counted(one_way_, "such edge"), one_way_ + mutual_);
}

std::optional<std::string> CrawledNodes::far_from_mutual() const {
  // Lists that change or are cut short give a few. Where links have directions, a fifth or more.
  constexpr double most_one_way = 0.05;
  if (static_cast<double>(one_way_) <= most_one_way * static_cast<double>(one_way_ + mutual_))
    return std::nullopt;
  return one_way_edges() +
         ", so there is no estimate. Answer with both \"in\" and \"out\", or with \"unavailable\" "
         "for a node whose list is hidden, and start a new cache";
}

// Each component would weigh as much as it has chains, whatever its size.
std::optional<std::string> CrawledNodes::parted_starts() const {
  if (starts_.size() == 1) return std::nullopt;
  DisjointSets<Node> parts(entries_.size());
  for (const Node node : known_) {
    for (const Node other : entries_[node].neighbors) {
      if (!entries_[other].is_known || !entries_[other].neighbors.empty()) parts.unite(node, other);
    }
  }
  std::vector<bool> is_open(entries_.size());
  for (Node node = 0; node < entries_.size(); ++node) {
    if (!entries_[node].is_known) is_open[parts.find(node)] = true;
  }
  std::vector<Node> walked = starts_;
  std::erase_if(walked, [&](Node start) { return entries_[start].neighbors.empty(); });
  const auto closed =
      std::ranges::find_if(walked, [&](Node start) { return !is_open[parts.find(start)]; });
  for (std::size_t i = 0; closed != walked.end() && i < walked.size(); ++i) {
    if (parts.find(walked[i]) == parts.find(*closed)) continue;
    return fmt::format(
        "no path joins the start {} to the start {}, so there is no estimate: a walk cannot "
        "weigh one component against another. Leave out {}",
        quote(name(*closed)), quote(name(walked[i])), quote(name(*closed)));
  }
  return std::nullopt;
}

std::optional<std::string> CrawledNodes::objection() const {
  if (objection_) return objection_;
  const std::optional<std::string> one_way = far_from_mutual();
  return one_way ? one_way : parted_starts();
}

std::vector<std::string> CrawledNodes::warnings() const {
  std::vector<std::string> all;
  if (!first_bad_start_.empty())
    all.push_back(fmt::format("a start {}. No chain began at such a start", first_bad_start_));
  if (unavailable_ > 0 && arcs_ > 0) {
    all.push_back(fmt::format(
        "{} of the {} nodes asked for {} unavailable, such as {}. The estimates are of the nodes "
        "that answer and are joined to the start through such nodes; their degrees count every "
        "neighbour{}",
        unavailable_, known_.size(), unavailable_ == 1 ? "was" : "were", first_refusal_,
        frontier() > 0 ? ""
                       : fmt::format(". No more than {} can be reached",
                                     counted(known_.size() - unavailable_, "such node"))));
  }
  if (one_way_ > 0)
    all.push_back(one_way_edges() + ". The estimates assume that they are, so they are biased");
  return all;
}

}  // namespace reckon
