#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

namespace reckon {

/// What some consecutive steps of one chain add to each column.
struct Segment {
  int chain = 0;
  std::uint64_t steps = 0;
  std::vector<double> sums{};  ///< Columns past its end are 0.

  auto fields() { return std::tie(chain, steps, sums); }
};

/// The output of several chains, as sums over batches of one size. The size doubles as the chains
/// grow, so memory is bounded.
class BatchSums {
 public:
  BatchSums(int chains, std::uint64_t first_size) : chains_(chains), size_(first_size) {}

  /// A segment may not cross the end of a batch.
  void add(const Segment& segment);
  /// Joins neighbouring batches until no chain has more than this.
  void limit_batches(std::size_t most);

  [[nodiscard]] int chain_count() const { return static_cast<int>(chains_.size()); }
  [[nodiscard]] std::uint64_t batch_size() const { return size_; }
  [[nodiscard]] std::uint64_t steps(int chain) const { return chains_[chain].steps; }
  /// The whole batches of the shortest chain.
  [[nodiscard]] std::size_t whole_batches() const;
  /// The last may be short.
  [[nodiscard]] const std::vector<std::vector<double>>& batches(int chain) const {
    return chains_[chain].batches;
  }

 private:
  struct Chain {
    std::uint64_t steps = 0;
    std::vector<std::vector<double>> batches;
  };

  std::vector<Chain> chains_;
  std::uint64_t size_;
};

/// total += terms, lengthening it where it is shorter.
void add_to(std::vector<double>& total, const std::vector<double>& terms);

}  // namespace reckon
