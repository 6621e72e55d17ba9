// Dynamic allocation for Markov chains (Li, Xu, Peng and Chen, equations 6 and 7). A rivalry is a
// top node and one of the rest, and its noise is the variance of their difference over its square.
// DAM compares the pair that leaves the greatest noise least.
//
// Done directly that is n^4 work. Here rivalries are taken in only as they are found to bind: the
// best pair under those so far is checked against the others, most of which a cheap bound excuses.
#pragma once

#include "rank/even/beliefs.hpp"
#include "rank/even/sensitivity.hpp"
#include "rank/policy.hpp"

namespace reckon {

class Dam final : public Allocator {
 public:
  /// Added to each difference, so that a tie has finite noise. It is the paper's epsilon.
  static constexpr double margin = 1e-4;

  Dam(Beliefs beliefs, int top, const Deadline& deadline);

  Pair choose() override;
  void observed(const Meeting& meeting) override;
  void set_aside(Pair pair) override;

 private:
  struct Rivalry {
    int high, low;
    double inverse_square;  // of the difference
    double noise;           // an upper bound until `is_exact`
    bool is_exact;
  };

  void copy_variance(Pair pair);
  void bound_errors();
  void list_rivalries();
  const double* product_for(int node);
  void make_exact(Rivalry& rivalry);
  [[nodiscard]] double noise_after(const Rivalry& rivalry, Pair pair) const;
  Pair take_in(const Rivalry& rivalry, bool is_first);

  Beliefs beliefs_;
  int top_, size_;
  Sensitivity sensitivity_;
  Square variances_, gains_, laplacian_;
  Square products_;  // the Laplacian times each influence
  Square worst_;  // for each pair, the greatest noise that it leaves among the rivalries taken in
  std::vector<char> has_product_;
  std::vector<double> errors_, scratch_;
  std::vector<int> order_;
  std::vector<Rivalry> rivalries_;
  std::vector<Pair> set_aside_;
};

}  // namespace reckon
