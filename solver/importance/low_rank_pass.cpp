#include "importance/low_rank_pass.hpp"

#include <algorithm>
#include <cassert>

#include "importance/low_rank_kernels.hpp"
#include "sampling/systematic.hpp"
#include "system/buffer.hpp"

namespace reckon {

// Undoes the elimination a step at a time. A boundary stands until a core under it changes.
LowRankPass::LowRankPass(const FactorGraph& graph, std::span<const FrontierStep> steps,
                         LowRankMessages messages, Task task)
    : graph_(graph), cores_(std::move(messages.cores)) {
  // It adds about that much variance, so it follows what the messages are known to have lost.
  constexpr double least_defence = 1e-7;
  constexpr double most_defence = 0.02;
  defensive_share_ = std::clamp(messages.discarded, least_defence, most_defence);
  // As measured, for a level, for a pass over a core, and for each of its entries.
  constexpr double per_level = 200;
  constexpr double per_core = 50;
  constexpr double per_entry = 0.35;
  const auto use = [&](int core) {
    work_per_particle_ += per_core + per_entry * static_cast<double>(cores_[core].entries.size());
    rank_ = std::max<std::size_t>({rank_, 1UL * cores_[core].left, 1UL * cores_[core].right});
    return core;
  };
  std::vector<int> line;
  std::vector<std::size_t> level_of(graph.sizes.size());
  int left_known = 0;
  int right_known = 0;
  for (std::size_t i = steps.size(); i-- > 0;) {
    auto& [first, before, after, own_gauge, gauges] = messages.changes[i];
    if (after > 0 || !before.empty()) {
      left_known = std::min(left_known, first);
      right_known = std::min(right_known, static_cast<int>(line.size()) - first - after);
      line.insert(line.erase(line.begin() + first, line.begin() + first + after), before.begin(),
                  before.end());
    }
    level_of[steps[i].variable] = levels_.size();
    Level& level = levels_.emplace_back(Level{steps[i].variable});
    const int length = static_cast<int>(line.size());
    const auto is_own = [&](int core) { return cores_[core].variable == level.variable; };
    if (const auto own = std::ranges::find_if(before, is_own); own != before.end()) {
      const int place = first + static_cast<int>(own - before.begin());
      for (; left_known < place; ++left_known)
        level.extensions.push_back({use(line[left_known]), 2 * left_known});
      for (; right_known < length - 1 - place; ++right_known)
        level.extensions.push_back({use(line[length - 1 - right_known]), 2 * right_known + 1});
      level.core = use(*own);
      level.left = 2 * place;
      level.right = 2 * (length - 1 - place) + 1;
    }
    level.own_gauge = std::move(own_gauge);
    level.gauges = std::move(gauges);
    level.own_gauge.resize(graph.sizes[level.variable]);
    add_lookups(level, steps[i]);
    for (const FrontierStep::Place& place : steps[i].span)
      levels_[level_of[place.variable]].last_use = levels_.size() - 1;
    boundaries_ = std::max<std::size_t>(boundaries_, 2UL * length);
    largest_size_ = std::max<std::size_t>(largest_size_, graph.sizes[level.variable]);
    work_per_particle_ += per_level * graph.sizes[level.variable] / 2;
  }
  if (task == Task::marginals) moves_.emplace(graph);
}

void LowRankPass::add_lookups(Level& level, const FrontierStep& step) const {
  for (const int index : step.factors) {
    const LogFactor& factor = graph_.factors[index];
    Lookup lookup{factor.logs.data(), stride_of(step.variable, factor.scope, graph_.sizes)};
    for (const int v : factor.scope) {
      if (v != step.variable)
        lookup.others.emplace_back(v, stride_of(v, factor.scope, graph_.sizes));
    }
    level.lookups.push_back(std::move(lookup));
  }
}

double LowRankPass::bytes_per_particle() const {
  constexpr double copies_of_values = 2;
  return static_cast<double>(boundaries_ * (rank_ * sizeof(float) + sizeof(double))) +
         copies_of_values * sizeof(int) * graph_.variable_count();
}

// Arrays are by row and particle, but for the vectors, which are by boundary, block, entry and
// lane.
class LowRankPass::Particles {
 public:
  Particles(const LowRankPass& pass, std::size_t count, Random& random)
      : pass_(pass),
        random_(random),
        count_(count),
        padded_((count + block - 1) / block * block),
        values_(pass.levels_.size() * padded_),
        vectors_(pass.boundaries_ * pass.rank_ * padded_, 1),
        scales_(pass.boundaries_ * padded_, 1),
        log_weights_(padded_, pass.graph_.log_constant - std::log(static_cast<double>(count))),
        log_ahead_(padded_, 0),
        log_gauges_(padded_, 0),
        scratch_(pass.rank_ * pass.largest_size_ * block),
        logs_(pass.largest_size_ * block),
        odds_(logs_.size()),
        messages_(logs_.size()) {}

  // Returns whether any particle has weight.
  bool sweep(bool resamples, const Deadline& deadline) {
    // Levels between looks at the weights. The product of this many chances cannot underflow.
    constexpr std::size_t stretch = 16;
    const std::span<const Level> levels = pass_.levels_;
    for (std::size_t done = 0; done < levels.size(); done += stretch) {
      if (resamples && done > 0 && !resample_if_degenerate(done)) return false;
      advance(levels.subspan(done, std::min(stretch, levels.size() - done)), deadline);
    }
    return log_z() != log_zero;
  }

  // A block goes through several levels while its boundaries are in the cache.
  void advance(std::span<const Level> levels, const Deadline& deadline) {
    for (std::size_t first = 0; first < padded_; first += block) {
      deadline.check();
      chances_.fill(1);
      for (const Level& level : levels) draw(level, first);
      log_shifted(chances_, 0, chances_.data());
      for (std::size_t p = 0; p < block; ++p) log_weights_[first + p] -= chances_[p];
      note_look_ahead(levels.back(), first);
    }
  }

  // After `done` levels. Returns whether any particle has weight.
  bool resample_if_degenerate(std::size_t done) {
    constexpr double even_share = 0.01;  // so that a wrong message condemns no particle
    if (log_z() == log_zero) return false;
    std::vector<double> priorities(count_);
    for (std::size_t p = 0; p < count_; ++p) priorities[p] = log_weights_[p] + log_ahead_[p];
    exp_shifted(priorities, log_sum(priorities), priorities.data());
    if (!is_degenerate(priorities)) return true;
    for (std::size_t p = 0; p < count_; ++p) {
      if (log_weights_[p] != log_zero) priorities[p] += even_share / static_cast<double>(count_);
    }
    std::vector<int> parents(count_);
    resample_systematically(priorities, parents, random_);
    const double copies_per_priority = static_cast<double>(count_) / sum_of(priorities);
    for (std::size_t p = 0; p < count_; ++p) {
      if (priorities[p] > 0) log_weights_[p] -= std::log(priorities[p] * copies_per_priority);
    }
    inherit(parents, done);
    return true;
  }

  [[nodiscard]] double log_z() const { return log_sum(std::span(log_weights_).first(count_)); }

  // Whole assignments, drawn in proportion to their weights.
  std::vector<std::vector<int>> draw_paths() {
    std::vector<double> weights(count_);
    exp_shifted(std::span(log_weights_).first(count_), log_z(), weights.data());
    std::vector<int> chosen(count_);
    resample_systematically(weights, chosen, random_);
    std::vector paths(count_, std::vector<int>(pass_.levels_.size()));
    for (std::size_t v = 0; v < pass_.levels_.size(); ++v) {
      for (std::size_t p = 0; p < count_; ++p) paths[p][v] = values_[v * padded_ + chosen[p]];
    }
    return paths;
  }

  [[nodiscard]] WeightedDraw path(std::size_t p) const {
    if (log_weights_[p] == log_zero) return {};
    WeightedDraw drawn{log_weights_[p] + std::log(static_cast<double>(count_))};
    for (std::size_t v = 0; v < pass_.levels_.size(); ++v)
      drawn.values.push_back(values_[v * padded_ + p]);
    return drawn;
  }

  bool keeps_paths = false;

 private:
  static constexpr std::size_t block = particle_block;

  Boundary boundary(int index, std::size_t first) {
    return {&vectors_[(index * padded_ + first) * pass_.rank_], &scales_[index * padded_ + first]};
  }
  int* values_of(int variable, std::size_t first) { return &values_[variable * padded_ + first]; }

  void evaluate_message(const Level& level, std::size_t first) {
    for (const auto [index, from] : level.extensions) {
      const Core& core = pass_.cores_[index];
      extend_boundary(core, from % 2 == 0, values_of(core.variable, first), boundary(from, first),
                      boundary(from + 2, first), scratch_.data());
    }
    if (level.core == Level::no_core) return static_cast<void>(std::ranges::fill(messages_, 1));
    close_boundaries(pass_.cores_[level.core], boundary(level.left, first),
                     boundary(level.right, first), messages_.data(), scratch_.data());
  }

  // Fills in `logs_`, and in `odds_` their exponentials with the gauge, over each particle's
  // largest.
  void evaluate_factors(const Level& level, std::size_t size, std::size_t first) {
    std::fill_n(logs_.begin(), size * block, 0.0);
    for (const Lookup& lookup : level.lookups) {
      std::array<int, block> offsets{};
      for (const auto& [variable, stride] : lookup.others) {
        const int* values = values_of(variable, first);
        for (std::size_t p = 0; p < block; ++p) offsets[p] += values[p] * stride;
      }
      for (std::size_t x = 0; x < size; ++x) {
        const double* logs = lookup.logs + x * lookup.stride;
        for (std::size_t p = 0; p < block; ++p) logs_[x * block + p] += logs[offsets[p]];
      }
    }
    std::array<double, block> highest{};
    highest.fill(std::numeric_limits<double>::lowest());
    for (std::size_t i = 0; i < size * block; i += block) {
      for (std::size_t p = 0; p < block; ++p) {
        odds_[i + p] = logs_[i + p] + level.own_gauge[i / block];
        highest[p] = std::max(highest[p], odds_[i + p]);
      }
    }
    for (std::size_t i = 0; i < size * block; i += block) {
      for (std::size_t p = 0; p < block; ++p) odds_[i + p] -= highest[p];
    }
    exp_shifted(std::span(odds_).first(size * block), 0, odds_.data());
  }

  void draw(const Level& level, std::size_t first) {
    constexpr double least_sum = 1e-200;  // where the message is 0, the defensive share is all
    const std::size_t size = pass_.graph_.sizes[level.variable];
    const double share = pass_.defensive_share_ / static_cast<double>(pass_.levels_.size() * size);
    evaluate_message(level, first);
    evaluate_factors(level, size, first);
    std::array<double, block> sums{};
    for (std::size_t i = 0; i < size * block; i += block) {
      for (std::size_t p = 0; p < block; ++p) sums[p] += odds_[i + p] *= messages_[i + p];
    }
    std::array<double, block> totals{};
    for (std::size_t i = 0; i < size * block; i += block) {
      for (std::size_t p = 0; p < block; ++p) {
        const double least = share * (sums[p] + least_sum);
        totals[p] += odds_[i + p] += logs_[i + p] == log_zero ? 0 : least;
      }
    }
    int* values = values_of(level.variable, first);
    for (std::size_t p = 0; p < block; ++p) {
      const double mark = random_.uniform() * totals[p];
      double passed = 0;
      int value = 0;
      for (std::size_t x = 0; x + 1 < size; ++x) value += (passed += odds_[x * block + p]) <= mark;
      values[p] = value;
      log_weights_[first + p] += logs_[value * block + p];
      if (totals[p] > 0) chances_[p] *= odds_[value * block + p] / totals[p];
      log_gauges_[first + p] += level.own_gauge[value];
    }
    for (const auto& [variable, logs] : level.gauges) {
      const int* own = values_of(variable, first);
      for (std::size_t p = 0; p < block; ++p) log_gauges_[first + p] -= logs[own[p]];
    }
  }

  void note_look_ahead(const Level& level, std::size_t first) {
    constexpr double least = 1e-300;
    if (level.core == Level::no_core) return;
    const int* values = values_of(level.variable, first);
    const double* left = boundary(level.left, first).scales;
    const double* right = boundary(level.right, first).scales;
    double* ahead = &log_ahead_[first];
    for (std::size_t p = 0; p < block; ++p)
      ahead[p] =
          std::clamp(messages_[values[p] * block + p] * left[p] * right[p], least, 1 / least);
    log_shifted({ahead, block}, 0, ahead);
    for (std::size_t p = 0; p < block; ++p) ahead[p] += log_gauges_[first + p];
  }

  void inherit(std::span<const int> parents, std::size_t done) {
    const auto copy_row = [&]<class Value>(Value* row) {
      const std::vector<Value> before(row, row + count_);
      for (std::size_t p = 0; p < count_; ++p) row[p] = before[parents[p]];
    };
    copy_row(log_weights_.data());
    copy_row(log_ahead_.data());
    copy_row(log_gauges_.data());
    for (const Level& level : std::span(pass_.levels_).first(done)) {
      if (keeps_paths || level.last_use >= done) copy_row(values_of(level.variable, 0));
    }
    const std::size_t rank = pass_.rank_;
    const auto start = [&](std::size_t p) { return (p - p % block) * rank + p % block; };
    std::vector<float> before(rank * padded_);
    for (int index = 0; index < static_cast<int>(pass_.boundaries_); ++index) {
      const auto [vectors, scales] = boundary(index, 0);
      copy_row(scales);
      std::copy_n(vectors, before.size(), before.begin());
      for (std::size_t p = 0; p < count_; ++p) {
        const float* from = &before[start(parents[p])];
        for (std::size_t i = 0; i < rank; ++i) vectors[start(p) + i * block] = from[i * block];
      }
    }
  }

  const LowRankPass& pass_;
  Random& random_;
  std::size_t count_, padded_;
  Buffer<int> values_;
  Buffer<float> vectors_;
  Buffer<double> scales_, log_weights_, log_ahead_, log_gauges_;
  Buffer<float> scratch_;
  Buffer<double> logs_, odds_, messages_;  // by value, for one block
  std::array<double, block> chances_{};    // of a block's draws since the last logarithm
};

Counted LowRankPass::run(Task task, std::uint64_t particles, Random& random,
                         const Deadline& deadline) const {
  constexpr std::uint64_t marginal_sweeps = 2;
  Particles population(*this, particles, random);
  population.keeps_paths = task == Task::marginals;
  if (!population.sweep(true, deadline)) return {};
  Counted counted{population.log_z()};
  if (task == Task::marginals) {
    std::vector<std::vector<int>> paths = population.draw_paths();
    counted.marginals = moves_.value().rejuvenate(paths, marginal_sweeps, random, deadline);
  }
  return counted;
}

WeightedDraw LowRankPass::draw(std::uint64_t particles, Random& random,
                               const Deadline& deadline) const {
  Particles population(*this, particles, random);
  population.keeps_paths = true;
  if (!population.sweep(true, deadline)) return {};
  std::vector<std::vector<int>> paths = population.draw_paths();
  return {population.log_z(), std::move(paths[random.below(static_cast<int>(particles))])};
}

void LowRankPass::draw_each(std::uint64_t particles, Random& random, const Deadline& deadline,
                            std::vector<WeightedDraw>& draws) const {
  Particles population(*this, particles, random);
  population.sweep(false, deadline);
  for (std::size_t p = 0; p < particles; ++p) draws.push_back(population.path(p));
}

}  // namespace reckon
