// DAM for the fitted centre. As in the paper, a *rivalry* is a top node and one of the rest, and
// the next pair is the one that most shrinks the variances of the rivalries that are in doubt. But
// a result moves two strengths, and through them every pair's chance.
//
// The strengths and the log importances of the nodes nearest the cut have one normal law. Each
// result updates it as in a Kalman filter, and it is made afresh from a new fit as the results
// grow.
#pragma once

#include "rank/algebra.hpp"
#include "rank/fitted/strengths.hpp"
#include "rank/policy.hpp"

namespace reckon {

class Contenders final : public Allocator {
 public:
  /// The fit is that of the meetings.
  Contenders(const Meetings& meetings, Strengths fit, const RankOptions& options,
             const Deadline& deadline);

  /// How many nodes it holds at once, with a table of their pairs.
  static int number_for(int nodes, const RankOptions& options);

  Pair choose() override;
  void observed(const Meeting& meeting) override;
  void set_aside(Pair pair) override;

 private:
  // Given the strengths, a pair's log odds are `shared` times their difference, plus `offset`, plus
  // noise of its own whose variance is `shared` times the prior's.
  struct Duel {
    double shared = 1, offset = 0;
    double wins = 0, dropped = 0;  // of the first side
    double weight = 0;             // of its log odds in the first side's log importance
    bool is_set_aside = false;
  };
  // What is expected of one more comparison.
  struct Forecast {
    double log_odds, variance;
    double chance;
    double information;  // of its result about the log odds
    double gain;         // the variance that it takes off something, over their covariance squared
  };

  Duel& duel(int i, int j) { return duels_[i * nodes_.size() + j]; }
  [[nodiscard]] const Duel& duel(int i, int j) const { return duels_[i * nodes_.size() + j]; }
  [[nodiscard]] int size() const { return static_cast<int>(nodes_.size()); }

  void start_afresh();
  void pick_nodes(std::span<const double> law);
  void fill_duels();
  void fill_covariance();
  void weigh_rivalries();
  [[nodiscard]] std::vector<int> neediest_first() const;
  [[nodiscard]] Forecast forecast(int i, int j) const;
  void fill_covariances_with(int i, int j, int first);
  [[nodiscard]] double worth_of(int i, int j);
  void update(int i, int j, std::optional<double> share_won);

  const Meetings& meetings_;
  Strengths fit_;
  int top_, most_;
  Deadline deadline_;
  double comparisons_ = 0, next_fit_ = 0;
  std::vector<int> nodes_, places_;  // the contenders; each node's place among them, or -1
  int leaders_ = 0;                  // how many of them belong to the top
  std::vector<Duel> duels_;
  std::vector<double> decided_, dropped_;  // each one's games with a winner, plus 1, and without
  std::vector<double> means_;              // the strengths, and then the log importances
  Square covariance_{0};
  std::vector<int> order_;                      // of the places, the most important first
  std::vector<double> needs_;                   // the weight of each one's rivalries
  std::vector<double> of_leaders_, of_others_;  // the same, where it is on that side of the cut
  std::vector<double> scratch_, squares_;
};

}  // namespace reckon
