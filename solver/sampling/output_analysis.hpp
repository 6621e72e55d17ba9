// Errors for ratios of means of Markov chains: the delta method on multivariate batch means (Vats,
// Flegal and Jones 2019), with lugsail's correction (Vats and Flegal 2022). Sections and equations
// are those of Nilakanta, Almquist and Jones, who apply it to networks.
#pragma once

#include "core/log_math.hpp"
#include "reckon/walk.hpp"
#include "sampling/batch_sums.hpp"
#include "sampling/quantiles.hpp"

namespace reckon {

/// What is estimated: `shift` plus the ratio of two columns' sums.
struct Ratio {
  std::size_t numerator = 0, denominator = 0;
  double shift = 0;
  bool is_share = false;
  /// Of the values, if known. Intervals stay inside it, and it serves when they never varied.
  std::optional<Range> range{};
  double least = -infinity;  ///< Of the values, where the range is not known.
  double unit = 1;           ///< Of the numerator's sums.
  bool is_bounded = false;   ///< Whether its values lie in 0 to 1, and get a share's interval.
  // What the chains know, and their batches cannot show.
  double widening = 1;     ///< Of its variance.
  bool is_trusted = true;  ///< If not, it gets no error.
};

struct ChainOutput {
  BatchSums sums;
  /// These make up the region, and `products` covers their columns.
  std::vector<Ratio> joint{};
  /// Shares too many for a region. Each gets an interval.
  std::vector<Ratio> separate{};
  /// Over single steps, the sums of column i times column j <= i, row by row.
  std::vector<double> products{};
  /// Unless empty, the value that each separate share is of. Each also gets the share above that.
  std::vector<int> levels{};
  /// Unless 0, the column that counts the steps that the means are over.
  std::size_t members_column = 0;
  /// In a crawl, the squared weight of the rare, heavy nodes that it may have missed.
  double missed_squares = 0;
  /// If the chains have judged their ratios themselves, why some are not trusted.
  std::optional<std::vector<std::string>> doubts{};
};

struct AnalysisOptions {
  double confidence = 0.95;
  Batching batching = Batching::fitted;
  bool drop_first_tenth = false;
};

struct Analysis {
  std::vector<Estimate> joint, separate, above;
  std::vector<bool> varied;  ///< For each joint ratio.

  /// The joint ratios that span the rest, and, if there are batches enough, their region.
  std::vector<std::size_t> basis;
  std::vector<std::vector<double>> covariance;
  std::optional<double> radius_squared;

  std::optional<double> ess;
  /// The precision reached: the region's volume beside the spread of single steps, to the 1/p.
  std::optional<double> relative_volume;
  std::uint64_t batch_size = 0;
  /// Whether the chains agree, and are long beside their correlation.
  bool mixed = false;
  std::optional<std::vector<std::string>> doubts;  ///< Those of the chains.
};

Analysis analyse(const ChainOutput& output, const AnalysisOptions& options);

/// Warnings, if its errors cannot be trusted.
std::vector<std::string> doubts_about(const Analysis& analysis);

/// The effective sample size at which a region in so many dimensions has this relative volume
/// (section 2.2, after equation 6).
double least_ess(std::size_t dimensions, double confidence, double precision);

}  // namespace reckon
