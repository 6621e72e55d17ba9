#include "sampling/output_analysis.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/cholesky.hpp"
#include "core/vector_math.hpp"
#include "sampling/batch_means.hpp"

namespace reckon {
namespace {

// Of long batches to short. A larger one offsets more bias, and adds variance.
constexpr std::size_t lugsail_ratio = 3;
// Only so many of the separate shares, the noisiest, choose the batch size: time against a slow one
// that is missed.
constexpr std::size_t separate_watched = 32;
// A relative spread below this is rounding: a constant called noisy against the reverse.
constexpr double rounding_spread = 1e-9;
// The levels at which chains that lie apart widen the errors, and count as not mixed: false alarms
// against errors that are too small.
constexpr double level_to_widen = 0.05;
constexpr double level_to_warn = 1e-4;

// The p-th root of the unit ball's volume, squared.
double ball_factor(std::size_t dimensions) {
  const auto p = static_cast<double>(dimensions);
  return std::numbers::pi / std::pow(std::tgamma(p / 2 + 1), 2 / p);
}

double column(const std::vector<double>& sums, std::size_t index) {
  return index < sums.size() ? sums[index] : 0;
}

// One ratio made linear (equation 7). Its series has the same asymptotic variance as the ratio.
struct Linear {
  double ratio = 0;
  double denominator = 0;  // for each step
  Values batches, thirds, chains;

  // For a ratio with the same denominator.
  void add(const Linear& other) {
    ratio += other.ratio;
    add_to(batches, other.batches);
    add_to(thirds, other.thirds);
    add_to(chains, other.chains);
  }
};

// A way to estimate asymptotic covariances, and its degrees of freedom.
struct Rule {
  enum Kind { plain, lugsail, between_chains } kind = plain;
  double freedom = 0, quantile = 0;

  [[nodiscard]] double covariance(const Linear& a, const Linear& b) const {
    assert(a.batches.size() == b.batches.size());
    if (kind == between_chains) return dot(a.chains, b.chains.data());
    const double whole = dot(a.batches, b.batches.data());
    return kind == plain ? whole : 2 * whole - dot(a.thirds, b.thirds.data());
  }
};

class Analyser {
 public:
  Analyser(const ChainOutput& output, const AnalysisOptions& options)
      : output_(output), options_(options), sums_(output.sums) {
    skipped_ = options.drop_first_tenth ? sums_.whole_batches() / 10 : 0;
    shape_ = {static_cast<std::size_t>(sums_.chain_count()), sums_.whole_batches() - skipped_};
    for (int chain = 0; chain < sums_.chain_count(); ++chain) {
      const auto& batches = sums_.batches(chain);
      for (std::size_t i = skipped_; i < batches.size(); ++i) add_to(totals_, batches[i]);
      all_steps_ += static_cast<double>(sums_.steps(chain));
    }
    steps_ = all_steps_ - static_cast<double>(shape_.chains * skipped_ * sums_.batch_size());
  }

  Analysis run() {
    for (const Ratio& ratio : output_.joint) result_.joint.push_back(point(ratio));
    for (const Ratio& ratio : output_.separate) result_.separate.push_back(point(ratio));
    result_.doubts = output_.doubts;
    sum_shares_above();
    result_.varied.resize(output_.joint.size(), true);
    constexpr std::size_t fewest_stored = 4;  // from fewer batches, no error is better than a guess
    if (shape_.chains * shape_.length < fewest_stored) return std::move(result_);
    find_spread();
    choose_batches();
    analyse_joint();
    analyse_separate();
    return std::move(result_);
  }

 private:
  [[nodiscard]] Linear first_order(const Ratio& ratio) const {
    const double below = column(totals_, ratio.denominator);
    if (below <= 0) return {};
    return {column(totals_, ratio.numerator) / below, below / steps_, {}, {}, {}};
  }

  [[nodiscard]] Estimate point(const Ratio& ratio) const {
    const Linear linear = first_order(ratio);
    if (linear.denominator == 0) return {};
    const double value = ratio.shift + ratio.unit * linear.ratio;
    return {ratio.is_share || ratio.is_bounded ? std::clamp(value, 0.0, 1.0) : value, {}, {}, {}};
  }

  void sum_shares_above() {
    highest_first_.resize(output_.separate.size());
    std::iota(highest_first_.begin(), highest_first_.end(), 0);
    if (output_.levels.empty()) return;
    std::ranges::sort(highest_first_, std::greater(),
                      [&](std::size_t i) { return output_.levels[i]; });
    result_.above.resize(highest_first_.size());
    double sum = 0;
    for (const std::size_t i : highest_first_) {
      result_.above[i].value = std::min(sum, 1.0);
      sum += result_.separate[i].value.value_or(0);
    }
  }

  // Scaled so that its asymptotic variance is that of single steps.
  [[nodiscard]] Values series(const Ratio& ratio) const {
    const Linear linear = first_order(ratio);
    const double size = std::sqrt(static_cast<double>(sums_.batch_size()));
    const double scale = linear.denominator == 0 ? 0 : 1 / (linear.denominator * size);
    Values values;
    values.reserve(shape_.chains * shape_.length);
    for (int chain = 0; chain < sums_.chain_count(); ++chain) {
      for (const auto& batch : std::span(sums_.batches(chain)).subspan(skipped_, shape_.length)) {
        values.push_back(scale * (column(batch, ratio.numerator) -
                                  linear.ratio * column(batch, ratio.denominator)));
      }
    }
    // Batches that differ by rounding alone must not look correlated.
    const auto [low, high] = std::ranges::minmax(values);
    if (high - low <= rounding_spread * size * std::abs(linear.ratio)) std::ranges::fill(values, 0);
    return values;
  }

  [[nodiscard]] Linear linearised(const Ratio& ratio) const {
    Linear linear = first_order(ratio);
    const Values values = series(ratio);
    linear.batches = scaled_deviations(values, shape_, size_);
    if (has_lugsail()) linear.thirds = scaled_deviations(values, shape_, size_ / lugsail_ratio);
    if (compares_chains()) linear.chains = scaled_deviations(values, shape_, shape_.length);
    return linear;
  }

  // Rounding gives a constant a small spread, and so do steps that were dropped.
  [[nodiscard]] bool is_constant(const Ratio& ratio, double spread) const {
    return (skipped_ > 0 || spread <= rounding_spread * std::pow(first_order(ratio).ratio, 2)) &&
           std::ranges::all_of(series(ratio), [](double x) { return x == 0; });
  }

  // The covariance of single steps, and from it the ratios that vary independently. With a
  // constant, or shares that sum to one, the paper's determinants would be zero.
  void find_spread() {
    const auto product = [&](std::size_t i, std::size_t j) {
      const auto [low, high] = std::minmax(i, j);
      return column(output_.products, high * (high + 1) / 2 + low) / all_steps_;
    };
    const auto& joint = output_.joint;
    spread_.assign(joint.size(), Values(joint.size(), 0));
    for (std::size_t i = 0; i < joint.size(); ++i) {
      for (std::size_t j = 0; j < joint.size(); ++j) {
        const Linear a = first_order(joint[i]);
        const Linear b = first_order(joint[j]);
        if (a.denominator == 0 || b.denominator == 0) continue;
        spread_[i][j] = (product(joint[i].numerator, joint[j].numerator) -
                         a.ratio * product(joint[i].denominator, joint[j].numerator) -
                         b.ratio * product(joint[i].numerator, joint[j].denominator) +
                         a.ratio * b.ratio * product(joint[i].denominator, joint[j].denominator)) /
                        (a.denominator * b.denominator);
      }
    }
    for (std::size_t i = 0; i < joint.size(); ++i) {
      if (!is_constant(joint[i], spread_[i][i])) continue;

      for (std::size_t j = 0; j < joint.size(); ++j) spread_[i][j] = spread_[j][i] = 0;
    }
    result_.basis = cholesky(spread_).independent;
  }

  [[nodiscard]] double longest_correlation() const {
    std::vector<std::pair<double, std::size_t>> loudest;
    for (std::size_t i = 0; i < output_.separate.size(); ++i) {
      loudest.emplace_back(-autocovariance(series(output_.separate[i]), shape_, 0), i);
    }
    std::ranges::sort(loudest);
    loudest.resize(std::min(loudest.size(), separate_watched));
    double longest = 0;
    for (const auto& [variance, i] : loudest) {
      longest = std::max(longest, correlation_of(series(output_.separate[i]), shape_).length);
    }
    for (const Ratio& ratio : output_.joint) {
      longest = std::max(longest, correlation_of(series(ratio), shape_).length);
    }
    return longest;
  }

  // The paper's square root (section 2.1) is too short for a slow chain, so the default is fitted.
  void choose_batches() {
    // To count as mixed, in correlation lengths and then in stored batches: steps against coverage.
    constexpr int mixed_chain = 10;
    constexpr int mixed_run = 100;
    constexpr double mixed_stored = 20;
    // Bias against degrees of freedom: a batch's correlation lengths, and the number of batches.
    constexpr int shortest_batch = 5;
    constexpr double fewest_batches = 12;

    const auto length = static_cast<double>(shape_.length);
    const double stored = static_cast<double>(shape_.chains) * length;
    const auto stored_size = static_cast<double>(sums_.batch_size());
    double wanted = std::round(std::sqrt(length / stored_size));
    result_.mixed = true;
    if (options_.batching == Batching::fitted) {
      const double correlation = longest_correlation();
      result_.mixed = length >= mixed_chain * correlation &&
                      stored >= std::max(mixed_run * correlation, mixed_stored);
      // The size of least squared error, but never one that leaves much bias.
      wanted =
          std::max(std::cbrt(stored * correlation * correlation), shortest_batch * correlation);
      wanted = lugsail_ratio * std::ceil(std::max(wanted, 1.0) / lugsail_ratio);
    }
    const double in_each_chain = std::ceil(fewest_batches / static_cast<double>(shape_.chains));
    const double largest = std::floor(length / in_each_chain);
    size_ = static_cast<std::size_t>(std::max(std::min(wanted, largest), 1.0));
    if (2 * size_ > shape_.length) size_ = shape_.length;
    result_.batch_size = size_ * sums_.batch_size();
    const std::size_t whole = shape_.length / size_;
    batches_ = static_cast<double>(shape_.chains * whole);
    assert(batches_ >= 2);

    plain_ = rule(Rule::plain, batches_ - 1);
    // Lugsail's variance is three times that of plain batch means.
    lugsail_ = has_lugsail() ? rule(Rule::lugsail, (batches_ - 1) / 3) : plain_;
    if (compares_chains())
      between_ = rule(Rule::between_chains, static_cast<double>(shape_.chains - 1));
  }

  [[nodiscard]] bool has_lugsail() const {
    return options_.batching == Batching::fitted && size_ >= lugsail_ratio &&
           (size_ < shape_.length || options_.drop_first_tenth);
  }
  [[nodiscard]] bool compares_chains() const {
    return options_.batching == Batching::fitted && shape_.chains > 1 && size_ < shape_.length;
  }
  [[nodiscard]] Rule rule(Rule::Kind kind, double freedom) const {
    return {kind, freedom, student_quantile((1 - options_.confidence) / 2, freedom)};
  }
  // How much further apart than their batches the chains lie with this chance.
  [[nodiscard]] double chance_ratio(double chance) const {
    return compares_chains() ? fisher_quantile(chance, between_.freedom, lugsail_.freedom) : 0;
  }
  [[nodiscard]] bool chains_differ(const Linear& linear, double ratio) const {
    return compares_chains() &&
           between_.covariance(linear, linear) > ratio * within(linear).covariance(linear, linear);
  }
  // Lugsail is there to raise a variance. Where it halves one, that is noise.
  [[nodiscard]] const Rule& within(const Linear& linear) const {
    return 2 * lugsail_.covariance(linear, linear) >= plain_.covariance(linear, linear) ? lugsail_
                                                                                        : plain_;
  }

  // A value that the light nodes seldom have may be common among the heavy ones, which a crawl
  // seldom meets. So a share is worth no more draws than Kish's effective size of the weights.
  [[nodiscard]] double most_draws(const Ratio& ratio) const {
    if (!output_.doubts || !ratio.is_share) return infinity;
    const std::size_t weights = ratio.denominator;
    const double squares =
        column(output_.products, weights * (weights + 3) / 2) * steps_ / all_steps_;
    return std::pow(column(totals_, weights), 2) / squares / ratio.widening;
  }

  void fill_interval(Estimate& estimate, const Ratio& ratio, double variance,
                     const Rule& by) const {
    if (!estimate.value || !ratio.is_trusted) return;
    const double value = *estimate.value;
    const double error = ratio.unit * std::sqrt(std::max(variance, 0.0) / steps_);
    Range range{value - by.quantile * error, value + by.quantile * error};
    const bool is_bounded = ratio.is_share || ratio.is_bounded;
    if (error == 0 || (is_bounded && value * (1 - value) == 0)) {
      if (!ratio.range) return;
      // Other values may hold any share that so many independent draws could have missed.
      const double draws =
          result_.mixed ? std::min(batches_, std::sqrt(steps_)) : sums_.chain_count();
      const double missed = 1 - std::pow((1 - options_.confidence) / 2, 1 / draws);
      range = {value - missed * std::max(value - ratio.range->low, 0.0),
               value + missed * std::max(ratio.range->high - value, 0.0)};
    } else if (is_bounded) {
      const double draws = std::min(value * (1 - value) / (error * error), most_draws(ratio));
      range = wilson_interval(value, draws, by.quantile);
    }
    const Range possible = ratio.range.value_or(Range{ratio.least, infinity});
    estimate = {value, error, std::min(std::max(range.low, possible.low), value),
                std::max(std::min(range.high, possible.high), value)};
  }

  // From the covariances of batches and of single steps. The ends of the chains add the first share
  // of the latter, which keeps a periodic chain's above zero, and a crawl's missed nodes the
  // second.
  [[nodiscard]] double widened(double of_batches, double of_steps, double widening) const {
    const double squares = column(output_.products, 0);
    const double missed = squares > 0 ? output_.missed_squares / squares : 0;
    return widening * of_batches + of_steps * sums_.chain_count() / steps_ + of_steps * missed;
  }

  [[nodiscard]] double joint_covariance(const Rule& by, std::span<const Linear> all, std::size_t i,
                                        std::size_t j) const {
    return widened(by.covariance(all[i], all[j]), spread_[i][j],
                   std::sqrt(output_.joint[i].widening * output_.joint[j].widening));
  }

  [[nodiscard]] Matrix basis_covariance(const Rule& by, std::span<const Linear> all) const {
    Matrix matrix;
    for (const std::size_t i : result_.basis) {
      matrix.emplace_back();
      for (const std::size_t j : result_.basis)
        matrix.back().push_back(joint_covariance(by, all, i, j));
    }
    return matrix;
  }

  const Rule& joint_rule(std::span<const Linear> all) {
    const auto count = static_cast<double>(std::max<std::size_t>(result_.basis.size(), 1));
    const auto any_differ = [&](double ratio) {
      return std::ranges::any_of(all, [&](const Linear& one) { return chains_differ(one, ratio); });
    };
    if (any_differ(chance_ratio(level_to_widen / count))) {
      if (any_differ(chance_ratio(level_to_warn / count))) result_.mixed = false;
      return between_;
    }
    // Lugsail may halve the variance in no direction, or a run would stop when noise narrows one.
    Matrix surplus = basis_covariance(lugsail_, all);
    const Matrix plain = basis_covariance(plain_, all);
    for (std::size_t i = 0; i < plain.size(); ++i) {
      for (std::size_t j = 0; j < plain.size(); ++j) surplus[i][j] -= plain[i][j] / 2;
    }
    const bool is_sound =
        lugsail_.freedom > count && cholesky(surplus).independent.size() == plain.size();
    return is_sound ? lugsail_ : plain_;
  }

  void analyse_joint() {
    std::vector<Linear> all;
    for (const Ratio& ratio : output_.joint) all.push_back(linearised(ratio));
    const Rule& by = joint_rule(all);
    for (std::size_t i = 0; i < all.size(); ++i) {
      const double variance = joint_covariance(by, all, i, i);
      result_.varied[i] = variance > 0;
      // A crawl may have seen one community, in which the value is always the same.
      if (variance > 0 || !output_.doubts)
        fill_interval(result_.joint[i], output_.joint[i], variance, by);
    }
    const auto p = static_cast<double>(result_.basis.size());
    if (p == 0) {
      result_.ess = std::min(batches_, std::sqrt(steps_));
      result_.relative_volume = 0;
    }
    Matrix covariance = basis_covariance(by, all);
    const Factorisation factors = cholesky(covariance);
    if (p == 0 || by.freedom < p || factors.independent.size() < result_.basis.size()) return;
    // Equation 6. The steps outside a subgroup add to the spread, but are no samples of it.
    const double samples =
        output_.members_column > 0 ? column(totals_, output_.members_column) : steps_;
    result_.ess = std::max(samples, 1.0) *
                  std::exp((cholesky(spread_).log_determinant - factors.log_determinant) / p);
    const double below = by.freedom - p + 1;  // Hotelling's T squared
    result_.radius_squared =
        p * by.freedom / below * fisher_quantile(1 - options_.confidence, p, below);
    // The left side of the stopping rule (section 2.2), over the spread of single steps. The
    // volume needs T squared, where the paper prints T.
    result_.relative_volume =
        std::sqrt(ball_factor(result_.basis.size()) * *result_.radius_squared / *result_.ess) +
        1 / steps_;
    const auto unit = [&](std::size_t i) { return output_.joint[result_.basis[i]].unit; };
    for (std::size_t i = 0; i < covariance.size(); ++i) {
      for (std::size_t j = 0; j < covariance.size(); ++j)
        covariance[i][j] = covariance[i][j] / steps_ * unit(i) * unit(j);
    }
    result_.covariance = std::move(covariance);
  }

  // Their effective size is that of their variances summed.
  void analyse_separate() {
    const double suspect = chance_ratio(level_to_widen);
    double single = 0;
    double asymptotic = 0;
    const auto fill_share = [&](Estimate& estimate, const Ratio& ratio, const Linear& linear) {
      const Rule& by = chains_differ(linear, suspect) ? between_ : within(linear);
      const double spread = std::max(linear.ratio * (1 - linear.ratio), 0.0);
      const double variance = widened(by.covariance(linear, linear), spread, ratio.widening);
      fill_interval(estimate, ratio, variance, by);
      return std::pair(spread, variance);
    };
    Linear above;
    for (const std::size_t i : highest_first_) {
      const Linear linear = linearised(output_.separate[i]);
      const auto [spread, variance] = fill_share(result_.separate[i], output_.separate[i], linear);
      single += spread;
      asymptotic += variance;
      if (result_.above.empty()) continue;
      fill_share(result_.above[i], output_.separate[i], above);
      above.add(linear);
    }
    if (single == 0 || !result_.ess) return;
    const double ess = steps_ * single / asymptotic;
    result_.ess = result_.basis.empty() ? ess : std::min(*result_.ess, ess);
    result_.relative_volume =
        std::max(*result_.relative_volume,
                 std::sqrt(least_ess(std::max<std::size_t>(result_.basis.size(), 1),
                                     options_.confidence, 1) /
                           ess));
  }

  const ChainOutput& output_;
  const AnalysisOptions& options_;
  const BatchSums& sums_;
  std::size_t skipped_ = 0, size_ = 1;
  SeriesShape shape_;
  Values totals_;
  std::vector<std::size_t> highest_first_;
  double steps_ = 0, all_steps_ = 0, batches_ = 0;
  Matrix spread_;
  Rule plain_, lugsail_, between_;
  Analysis result_;
};

}  // namespace

Analysis analyse(const ChainOutput& output, const AnalysisOptions& options) {
  return Analyser(output, options).run();
}

std::vector<std::string> doubts_about(const Analysis& analysis) {
  constexpr double few = 100;  // needless warnings against errors wrongly trusted
  if (analysis.doubts && !analysis.doubts->empty()) return *analysis.doubts;
  if (!analysis.mixed && !analysis.doubts) {
    return {
        "the chains disagree, or are too short for how slowly they mix: the estimates may be "
        "far off and their errors too small. Run for longer"};
  }
  if (!analysis.ess) return {"there are too few batches for a joint region of so many features"};
  if (*analysis.ess >= few || analysis.doubts ||
      (analysis.basis.empty() && analysis.separate.empty()))
    return {};
  return {"the effective sample size is under 100, so the errors are themselves uncertain"};
}

double least_ess(std::size_t dimensions, double confidence, double precision) {
  return ball_factor(dimensions) *
         chi_squared_quantile(1 - confidence, static_cast<double>(dimensions)) /
         (precision * precision);
}

}  // namespace reckon
