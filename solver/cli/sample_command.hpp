#pragma once

#include "cli/call.hpp"
#include "report/tables.hpp"
#include "system/atomic_file.hpp"

namespace reckon {

/// `sample`. Its draws go to the output file if one is named, and to `take`.
class SampleCall final : public Call {
 public:
  SampleCall(Arguments arguments, std::function<void(const Sample&)> take);

  void run() override;

  void write_json(const Write& write) const override;
  [[nodiscard]] std::string text() const override { return draws_text(summary_, facts_); }
  [[nodiscard]] Page page() const override;
  [[nodiscard]] std::vector<std::string> warnings() const override;
  [[nodiscard]] std::string shortfall() const override;
  void save_output() override;

  /// Once the inputs are read, which is before the first draw.
  [[nodiscard]] const std::shared_ptr<const Model>& model() const { return inputs_.model; }
  [[nodiscard]] const std::vector<int>& variables() const { return variables_; }
  [[nodiscard]] const Summary& summary() const { return summary_; }

 private:
  std::function<void(const Sample&)> take_;
  Inputs inputs_;
  std::vector<int> variables_;
  std::optional<AtomicFile> file_;
  Summary summary_;
};

}  // namespace reckon
