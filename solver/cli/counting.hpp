// What `solve`, `bound`, `uai` and `mc` share.
#pragma once

#include <functional>

#include "cli/call.hpp"
#include "report/reports.hpp"

namespace reckon {

Options options_of(const Arguments& arguments);
/// With what the inputs ask and the time that reading has left, and from now on stopped by signals.
/// A table's last block takes the likelihoods away, as they may be large.
Options options_of(const Arguments& arguments, Inputs& inputs);

/// The value of an environment variable, if it is set. Throws UsageError.
std::optional<double> positive_in(const char* variable);
/// Options on the command line win. A harness's limits are deadly, so a margin is left. Its time is
/// that of one core, which several threads would use up sooner.
void take_harness_limits(RunOptions& run, std::optional<double> seconds,
                         std::optional<double> memory, double memory_unit);

/// `solve` or `bound`.
class CountCall : public Call {
 public:
  using Call::Call;

  void run() override {
    read();
    count();
  }
  /// The two halves of `run`. After the first, all answers are `unknown`, even if it throws
  /// Expired.
  void read();
  /// `on_progress` sees each change, once every case has had its first turn.
  void count(const std::function<void()>& on_progress = {});
  /// In place of `count`, for each block of a table in turn. Only the first few answers are kept.
  void count_blocks(const std::function<void()>& write_block);
  /// In place of `read`, for a model that the caller has read.
  void take(Inputs inputs);

  void write_json(const Write& write) const override;
  [[nodiscard]] std::string text() const override { return counts_text(counts(), facts_); }
  [[nodiscard]] Page page() const override;
  [[nodiscard]] std::vector<std::string> warnings() const override;
  [[nodiscard]] std::string shortfall() const override;
  void save_output() override;

  [[nodiscard]] const Inputs& inputs() const { return inputs_; }
  [[nodiscard]] const Counts& counts() const { return counts_.value(); }
  Counts& counts() { return counts_.value(); }

 private:
  Inputs inputs_;
  std::optional<Counts> counts_;
};

/// Reads the inputs, calls `count`, prints the answer and writes the files.
ExitStatus run_counting(const Arguments& arguments, const std::function<void(CountCall&)>& count);
/// The rest of that, for a table with several blocks.
ExitStatus answer_in_blocks(CountCall& call);

}  // namespace reckon
