#pragma once

#include "cli/call.hpp"
#include "report/fit_report.hpp"

namespace reckon {

class FitCall final : public Call {
 public:
  using Call::Call;

  void run() override;

  void write_json(const Write& write) const override { write(fit_json(report_, facts_)); }
  [[nodiscard]] std::string text() const override { return fit_text(report_, facts_); }
  [[nodiscard]] Page page() const override {
    return fit_page(input_name(arguments_), report_, facts_);
  }
  [[nodiscard]] std::string shortfall() const override;
  void save_output() override;

  [[nodiscard]] const Model& model() const { return report_.fitted.model; }

 private:
  FitReport report_;
  std::function<void(const Write&)> write_model_;
};

}  // namespace reckon
