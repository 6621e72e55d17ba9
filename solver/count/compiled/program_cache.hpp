#pragma once

#include <list>
#include <mutex>

#include "count/compiled/compiler.hpp"

namespace reckon {

/// The programs of a compiled model. The first takes any evidence. Where it is dear, narrower ones
/// are made for what a call observes, and kept for the calls like it. Threads may share it.
class ProgramCache {
 public:
  /// As CompiledModel's. Throws UsageError.
  ProgramCache(std::shared_ptr<const Model> model, const std::optional<std::vector<int>>& vary,
               const RunOptions& run);

  [[nodiscard]] const std::shared_ptr<const Model>& model() const { return model_; }
  /// Throws UsageError unless these tables may vary, and the values fit them.
  void check(std::span<const NewTable> tables) const;
  /// Whether one case of a task that sums, with no joint, is sure to take milliseconds at most.
  [[nodiscard]] bool is_quick(bool wants_counts) const { return is_quick_[wants_counts ? 1 : 0]; }

  /// Null if a fresh solve would do better. It may drop the wish for digits, unless it `insists`.
  /// Throws Expired.
  SharedProgram program_for(Inquiry& inquiry, const Budget& budget, Method method, bool insists);

 private:
  struct Entry {
    Openings openings;
    Method method;
    bool has_digits;
    SharedProgram program;
    double bytes, seconds;  // that its compiling had, and a later call may have more of
  };

  SharedProgram find_or_compile(const Inquiry& inquiry, Generality generality, const Budget& budget,
                                const CompileTerms& terms);
  bool is_worth_compiling(const Inquiry& inquiry, Generality generality, const Openings& openings);
  bool beats_fresh_solves(const Inquiry& inquiry, double work, const Budget& budget);
  SharedProgram cheapest(const Inquiry& inquiry, const Budget& budget, Method method);

  std::shared_ptr<const Model> model_;
  std::vector<bool> varies_;
  double set_up_;
  std::array<std::atomic<bool>, 2> is_quick_{};
  std::mutex mutex_;
  std::list<Entry> entries_;  // the last used first
  // By generality: how many were compiled since one was last used again.
  std::array<int, 3> never_reused_{};
  std::list<Openings> passed_over_;
  std::atomic<double> work_alone_ = infinity;  // of a fresh solve, when that was last worked out
};

/// What a call on a compiled model brings to the plain one.
struct Reuse {
  ProgramCache* programs = nullptr;
  std::span<const NewTable> tables{};
};

}  // namespace reckon
