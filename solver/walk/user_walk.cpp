// Walks on a user's StateSpace.
#include <fmt/format.h>

#include <set>

#include "core/text.hpp"
#include "network/nodes.hpp"
#include "reckon/errors.hpp"
#include "system/processor.hpp"
#include "system/run_limits.hpp"
#include "walk/adapter/user_space.hpp"
#include "walk/walk_run.hpp"

namespace reckon {
namespace {

using Starts = std::span<const std::unique_ptr<adapter_detail::AnyState>>;

// Column 0 is the weight that turns the walk's law into the target. Then each measure and each
// feature of the degree has a column of weighted values, taken about its value at the first start.
class UserChains final : public Chains {
 public:
  UserChains(Starts starts, std::vector<std::string> measures, const WalkOptions& options,
             const EnsemblePlan& plan)
      : names_(std::move(measures)), walk_(options.method), deadline_(plan.deadline) {
    for (const std::string& text : std::set(options.features.begin(), options.features.end()))
      add_feature(Feature::parse(text));
    require(!names_.empty(), "name a measure or a feature");
    const std::uint64_t seed = seed_for(options, WalkStreams::chains);
    for (int chain = 0; chain < plan.chains; ++chain) {
      walkers_.push_back({UserPosition(*starts[chain % starts.size()]), Random(seed, chain)});
    }
    unit_weight_ = walkers_[0].state.weight();
    shifts_.resize(names_.size());
    measure(walkers_[0].state, shifts_);
  }

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  Stretch advance(const Round& round) override {
    Stretch stretch;
    auto walker = std::move(walkers_[round.group]);  // away from its neighbours' cache lines
    for (const std::uint64_t steps : round.segments) {
      Segment& segment = stretch.segments.emplace_back(Segment{round.group});
      with_walk(walk_, [&](auto walk) { run_segment<walk()>(walker, steps, segment, stretch); });
      if (stretch.ended) break;
    }
    walkers_[round.group] = std::move(walker);
    return stretch;
  }

  void merged(int /*first_chain*/, const Stretch& stretch) override {
    for (const Segment& segment : stretch.segments) weight_sum_ += segment.sums[0];
    weight_squares_ += stretch.products[0];
  }

  void describe(ChainOutput& output) const override {
    output.joint.clear();
    for (std::size_t i = 0; i < names_.size(); ++i) output.joint.push_back({i + 1, 0, shifts_[i]});
    for (std::size_t f = 0; f < features_.size(); ++f) {
      Ratio& ratio = output.joint[first_feature() + f];
      ratio.is_share = features_[f].is_share();
      if (ratio.is_share) ratio.range = Range{0, 1};
      if (features_[f].kind == Feature::degree) ratio.least = 1;
    }
  }

  /// Whether Kish's effective size of the weights is a small part of the steps.
  [[nodiscard]] bool has_wild_weights(std::uint64_t steps) const {
    constexpr double least_share = 0.01;  // uneven degrees alone seldom give less
    return steps > 0 && !(weight_sum_ * weight_sum_ >
                          least_share * static_cast<double>(steps) * weight_squares_);
  }

 private:
  [[nodiscard]] std::size_t first_feature() const { return names_.size() - features_.size(); }

  void add_feature(Feature feature) {
    require(feature.is_of_degree(),
            fmt::format("the feature {} needs a Network; for a state space, give a measure",
                        quote(feature.text)));
    require(std::ranges::count(names_, feature.text) == 0,
            fmt::format("{} names both a measure and a feature", quote(feature.text)));
    names_.push_back(feature.text);
    features_.push_back(std::move(feature));
  }

  void measure(const UserPosition& position, std::span<double> values) const {
    position.state().measure(values.data());
    for (std::size_t i = 0; i < first_feature(); ++i) {
      if (std::abs(values[i]) <= Feature::largest_value) continue;
      throw UsageError(fmt::format("the measure {} gave {}, but its size must be at most {}",
                                   quote(names_[i]), values[i], Feature::largest_value));
    }
    for (std::size_t f = 0; f < features_.size(); ++f)
      values[first_feature() + f] = features_[f].of_degree(position.degree());
  }

  // Re-weighting (Lee, Xu and Eun 2012, section 3.1), in units of the first start's weight.
  [[nodiscard]] double step_weight(const UserPosition& position) const {
    if (!is_reweighted(walk_)) return 1;
    constexpr double widest_ratio = 1e50;  // times a value and squared, it must still be summed
    const double ratio = position.weight() / unit_weight_;
    if (ratio > widest_ratio)
      throw UsageError("the weights are too far apart for srw and nbrw: use mhrw or mhda");
    return ratio / position.degree();
  }

  void fill_columns(const UserPosition& position, std::span<double> columns) const {
    columns[0] = step_weight(position);
    measure(position, columns.subspan(1));
    for (std::size_t i = 0; i < shifts_.size(); ++i)
      columns[i + 1] = columns[0] * (columns[i + 1] - shifts_[i]);
  }

  template <Walk walk>
  void run_segment(Walker<UserPosition>& walker, std::uint64_t steps, Segment& segment,
                   Stretch& stretch) const {
    constexpr std::uint64_t user_steps_per_poll = 64;  // the user's calls may be slow
    std::vector<double> columns(1 + names_.size());
    segment.sums.resize(columns.size());
    stretch.products.resize(columns.size() * (columns.size() + 1) / 2);
    UserSpace space;
    for (; segment.steps < steps; ++segment.steps) {
      if (segment.steps % user_steps_per_poll == 0 && deadline_.expired()) {
        stretch.ended = stop_for(deadline_);
        break;
      }
      const bool moved = Step<walk, UserSpace>::take(space, walker);
      if (moved || segment.steps == 0) fill_columns(walker.state, columns);
      stretch.moves += moved ? 1 : 0;
      double* product = stretch.products.data();
      for (std::size_t c = 0; c < columns.size(); ++c) {
        segment.sums[c] += columns[c];
        for (std::size_t other = 0; other <= c; ++other) *product++ += columns[c] * columns[other];
      }
    }
    stretch.cost += static_cast<double>(segment.steps);
  }

  std::vector<std::string> names_;  // the measures, then the features
  std::vector<Feature> features_;
  Walk walk_;
  Deadline deadline_;
  std::vector<Walker<UserPosition>> walkers_;
  std::vector<double> shifts_;
  double unit_weight_ = 1, weight_sum_ = 0, weight_squares_ = 0;
};

}  // namespace

WalkSummary adapter_detail::walk_states(Starts starts, const std::vector<std::string>& measures,
                                        const WalkOptions& options) {
  const StandardArithmetic arithmetic;
  validate(options);
  require(!starts.empty(), "a walk needs a state to start from");
  require(options.target == "uniform", "the target of a state space is its own weight");
  require(options.rao_blackwell == 0.0 && starts_of(options).empty() && !options.queries &&
              !options.trace && !options.among && options.concurrent == 1,
          "rao_blackwell, start, queries, trace, among and concurrent need a Network or a crawl");
  // One for each start, and enough to compare. More from one start would only share its bias.
  constexpr std::size_t fewest_chains = 4;
  constexpr std::size_t most_chains = 1024;
  WalkRun run(
      options, deadline_for(options.run.seconds, options.run),
      chains_for(options, static_cast<int>(std::clamp(starts.size(), fewest_chains, most_chains))),
      {});
  run.plan.threads = threads_for(options.run, run.summary.warnings);
  run.plan.analysis.drop_first_tenth = !options.burn_in;
  UserChains chains(starts, measures, options, run.plan);
  const EnsembleResult result = run.run(chains, {chains.names()});
  if (chains.has_wild_weights(result.steps)) {
    run.summary.warnings.emplace_back(
        "a few steps carry the weight, so the estimates may be far off and their errors too "
        "small: use mhrw or mhda");
  }
  return run.finish(result);
}

}  // namespace reckon
