#include "walk/crawl_doubts.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/text.hpp"

namespace reckon {
namespace {

// Each sets needless warnings against intervals wrongly trusted: see docs/performance/networks.md.
constexpr std::size_t fewest_tracks = 8;
constexpr std::size_t fewest_nodes = 100, fewest_with_value = 30;
// Nothing shows a community that no chain has entered. So many moves miss a way out that 1% of the
// edges take, one time in 20. Attributes follow communities more closely than degrees do.
constexpr double fewest_moves = 300, fewest_moves_for_attribute = 600;
constexpr double least_novelty = 0.02;  // below it, a small crawl has seen a small network
// A track must be so many times as long as it takes to leave a region, and a feature's value.
constexpr double regions_per_track = 11, changes_per_track = 6;
// Near those limits, a crawl looks fastest just when it is far off. This is added to its variance's
// factor there, and falls with the square of the distance.
constexpr double widening_at_limit = 1.5;

// The correlation time, as a share of a track. NaN counts as the mean.
double slowness(Values series, SeriesShape shape) {
  double sum = 0;
  double count = 0;
  for (const double value : series) {
    sum += std::isnan(value) ? 0 : value;
    count += std::isnan(value) ? 0 : 1;
  }
  for (double& value : series) value = std::isnan(value) ? 0 : value - sum / count;
  return correlation_of(series, shape).time / static_cast<double>(shape.length);
}

// A few extreme values would hide how slowly the others change.
Values ranks_of(std::span<const double> values) {
  Values sorted;
  std::ranges::copy_if(values, std::back_inserter(sorted), [](double x) { return !std::isnan(x); });
  std::ranges::sort(sorted);
  Values ranks;
  for (const double value : values) {
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), value);
    const auto twice = (first - sorted.begin()) + (last - sorted.begin());
    ranks.push_back(std::isnan(value) ? NAN : static_cast<double>(twice));
  }
  return ranks;
}

// At each step, the share of the node's neighbours that some other track has come near. It is high
// in a region that tracks share, and low in one that a track has to itself. So it changes as slowly
// as tracks change region, even where no feature shows that.
Values familiarity(CrawledNodes& nodes, std::span<const Node> path, SeriesShape shape) {
  constexpr std::size_t none = SIZE_MAX;
  constexpr std::size_t several = SIZE_MAX - 1;
  std::vector<std::size_t> near(nodes.named(), none);
  for (std::size_t i = 0; i < path.size(); ++i) {
    const std::size_t track = i / shape.length;
    const auto mark = [&](Node node) {
      near[node] = near[node] == none || near[node] == track ? track : several;
    };
    mark(path[i]);
    std::ranges::for_each(nodes.neighbors(path[i]), mark);
  }
  Values shares;
  for (const Node node : path) {
    const std::span<const Node> around = nodes.neighbors(node);
    const auto shared =
        std::ranges::count(around, several, [&](Node other) { return near[other]; });
    shares.push_back(static_cast<double>(shared) / static_cast<double>(around.size()));
  }
  return shares;
}

// Regions differ in their degrees too, which shows where a crawl is too sparse for tracks to meet.
double regional_slowness(CrawledNodes& nodes, std::span<const Node> path, SeriesShape shape) {
  if (path.empty()) return 1;
  Values degrees;
  for (const Node node : path) degrees.push_back(static_cast<double>(nodes.neighbors(node).size()));
  return std::max(slowness(familiarity(nodes, path, shape), shape),
                  slowness(ranks_of(degrees), shape));
}

// Where a walk spreads freely, its frontier is soon larger than what it has seen, and is thin only
// as it runs out. On a road map it is thin from the start, and still grows.
bool spreads_slowly(std::span<const Node> frontiers) {
  constexpr double thin_early = 1.25;
  constexpr double thin_now = 0.75;
  constexpr Node by_chance = 10;  // a frontier of a few nodes halves now and then
  const std::size_t last = frontiers.size() - 1;
  const auto thickness = [&](std::size_t query) {
    return frontiers[query] / (static_cast<double>(query) + 1);
  };
  return thickness(last / 4) < thin_early && thickness(last) < thin_now &&
         2 * frontiers[last] + by_chance >= frontiers[last / 2];
}

std::optional<std::string> narrow_view(const CrawledNodes& nodes, CrawlExtent extent,
                                       double regional) {
  if (nodes.novelty() > least_novelty &&
      (extent.visited.size() < fewest_nodes || extent.moves < fewest_moves)) {
    return fmt::format("the crawl has visited only {} in {:.0f} moves, and new ones still turn up",
                       counted(extent.visited.size(), "distinct node"), extent.moves);
  }
  if (spreads_slowly(nodes.frontiers()))
    return "the crawl spreads slowly, as on a road map, and new nodes still turn up";
  if (regional * regions_per_track > 1)
    return "the crawl has seen too few separate regions, since its chains stay long in each";
  return std::nullopt;
}

// The feature at each node, and NaN where its mean leaves the node out.
std::span<double> values_in(Values& rows, std::size_t feature, std::size_t count) {
  const std::span values = std::span(rows).subspan((feature + 1) * count, count);
  for (std::size_t i = 0; i < count; ++i) {
    if (rows[i] == 0) values[i] = NAN;
  }
  return values;
}

double feature_slowness(std::span<const double> values, SeriesShape shape) {
  Values presence;
  for (const double value : values) presence.push_back(std::isnan(value) ? 0 : 1);
  return std::max(slowness(ranks_of(values), shape), slowness(presence, shape));
}

}  // namespace

std::vector<Node> chain_after_chain(std::span<const Node> steps, SeriesShape shape) {
  std::vector<Node> all;
  for (std::size_t chain = 0; chain < shape.chains; ++chain) {
    for (std::size_t step = 0; step < shape.length; ++step)
      all.push_back(steps[step * shape.chains + chain]);
  }
  return all;
}

void Tracks::add(Node node) {
  constexpr std::size_t least_kept = 256;  // of each chain
  if (steps_++ / chains_ % interval_ != 0) return;
  kept_.push_back(node);
  if (kept_.size() < 2 * chains_ * std::max(Observer::first_steps / 2 / chains_, least_kept))
    return;
  for (std::size_t i = 0; i < kept_.size() / 2; ++i) kept_[i] = kept_[2 * i - i % chains_];
  kept_.resize(kept_.size() / 2);
  interval_ *= 2;
}

SeriesShape Tracks::shape() const {
  const std::size_t cuts = (fewest_tracks + chains_ - 1) / chains_;
  return {chains_ * cuts, kept_.size() / chains_ / cuts};
}

std::vector<Node> Tracks::nodes() const {
  return chain_after_chain(kept_, {chains_, shape().chains * shape().length / chains_});
}

CrawlDoubts judge_crawl(CrawledNodes& nodes, const Observer& observer, const Tracks& tracks,
                        CrawlExtent extent) {
  const SeriesShape shape = tracks.shape();
  const std::vector<Node> path = tracks.nodes();
  const double regional = regional_slowness(nodes, path, shape);
  CrawlDoubts doubts{std::vector<CrawlDoubts::Verdict>(nodes.features().size(), {false})};
  if (const auto cause = narrow_view(nodes, extent, regional)) {
    doubts.warnings.push_back(
        *cause + ": the estimates may be far off, and no interval is given. Crawl for longer");
    return doubts;
  }
  const bool is_exploring = nodes.novelty() > least_novelty;
  Values along = observer.weights_and_values(path);
  Values distinct = observer.weights_and_values(extent.visited);
  for (std::size_t f = 0; f < doubts.features.size(); ++f) {
    const double own = feature_slowness(values_in(along, f, path.size()), shape);
    Values seen;
    std::ranges::copy_if(values_in(distinct, f, extent.visited.size()), std::back_inserter(seen),
                         [](double x) { return !std::isnan(x); });
    std::string cause;
    if (is_exploring && seen.size() < fewest_with_value) {
      cause = "rests on only " + counted(seen.size(), "distinct node");
    } else if (is_exploring && nodes.features()[f].is_attribute() &&
               extent.moves < fewest_moves_for_attribute) {
      cause =
          fmt::format("may follow communities that {:.0f} moves are too few to find", extent.moves);
    } else if (own * changes_per_track > 1) {
      cause = "changes too slowly along the walk for a crawl of this length";
    }
    const double nearness = std::max(own * changes_per_track, regional * regions_per_track);
    doubts.features[f] = {
        cause.empty(),
        1 + nodes.novelty() + widening_at_limit * std::pow(std::min(nearness, 1.0), 2)};
    if (cause.empty() || seen.empty()) continue;
    doubts.warnings.push_back(fmt::format(
        "{} {}: its estimate may be far off, and no interval is given. Crawl for longer",
        quote(nodes.features()[f].text), cause));
  }
  return doubts;
}

}  // namespace reckon
