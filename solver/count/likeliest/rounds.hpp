// The strategy for one part. It runs in rounds of growing work, in each of which every engine has a
// turn, so that none costs much more than the one that succeeds. The steps are in
// docs/assignments.md.
#pragma once

#include <functional>
#include <map>
#include <set>

#include "count/likeliest/parts.hpp"
#include "engine/budget.hpp"
#include "structure/planner.hpp"

namespace reckon {

/// What the rounds of all the parts share.
struct Campaign {
  const Budget& budget;
  /// Tells the caller of the parts' findings, if that is due before this much more work is done.
  /// Throws Expired.
  std::function<void(double)> show;
  int parts_with_sums = 0;  ///< They keep tables between rounds, so they share the memory.
  std::set<const Part*> wide_sums{};    ///< Parts whose sums were planned, and cost too much.
  std::map<std::string, int> proofs{};  ///< How many parts were proved, by what.
  std::size_t values_ruled_out = 0;
  double work_out_of_reach = 0;  ///< Of the plans that `eliminate_at_any_cost` did not run.
};

class Rounds {
 public:
  static std::unique_ptr<Rounds> for_part(Part& part, Campaign& campaign);
  virtual ~Rounds() = default;

  /// Runs the next round, which may prove the part or give it parts of its own. Throws Expired.
  void run_next();
  /// Only plans and eliminates. Throws Expired.
  virtual void eliminate_at_any_cost(double work);
  /// Of one engine's turn in the next round.
  [[nodiscard]] double work() const { return work_; }

 protected:
  /// `plan_share` is of the memory, for elimination.
  Rounds(Part& part, Campaign& campaign, double plan_share);
  /// For a first answer.
  virtual void begin() = 0;
  virtual void run(double work) = 0;

  /// Plans for this much work, and runs the plan if its time has come. Returns whether it did.
  bool try_elimination(double work);
  /// Records what proved the part, if it is proved.
  bool is_proved_by(const char* engine);
  /// Records whether the incumbent's weight is its whole sum, once that has been tried.
  void set_weight_is_exact(bool is_exact);
  /// The work, or what there is time for if so many turns are to follow.
  [[nodiscard]] double within_time(double work, double turns) const;
  /// Runs an engine in slices, and shows its findings after each.
  void in_slices(double work, const std::function<void(double)>& engine);
  /// Gives the two their turns, at once if there are threads. `prove` works on a copy of the
  /// incumbent, so that their findings do not depend on that.
  void side_by_side(const std::function<void()>& improve,
                    const std::function<void(Incumbent&)>& prove, const char* prover);

  Part& part_;
  const FactorGraph& graph_;
  Campaign& campaign_;
  const Budget& budget_;
  std::optional<Planner> planner_;

 private:
  Planner& planner();
  void eliminate();

  double plan_bytes_, work_ = 0;
};

std::unique_ptr<Rounds> maximum_rounds(Part& part, Campaign& campaign);
std::unique_ptr<Rounds> query_rounds(Part& part, Campaign& campaign);

}  // namespace reckon
