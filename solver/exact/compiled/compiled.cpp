#include "exact/compiled/compiled.hpp"

#include "engine/batch_loop.hpp"
#include "system/machine.hpp"

namespace reckon {
namespace {

class Contradiction final : public Compiled {
 public:
  Contradiction(const Model& model, Method method) : Compiled(model), method_(method) {}

  [[nodiscard]] Method method() const override { return method_; }
  [[nodiscard]] Price price(const Inquiry& inquiry, double /*bytes*/) const override {
    return {0, inquiry.cases.size()};
  }
  [[nodiscard]] std::string report(const Inquiry& /*inquiry*/,
                                   const Price& /*price*/) const override {
    return "no assignment satisfies the hard constraints";
  }
  [[nodiscard]] Drawable drawable(const Inquiry& /*inquiry*/,
                                  const Budget& /*budget*/) const override {
    return {log_zero};
  }

 private:
  [[nodiscard]] SolveBatch bind(const Inquiry& inquiry,
                                const Deadline& /*deadline*/) const override {
    return [&inquiry](std::size_t first, std::size_t count, const Take& take,
                      ExpectedCounts& /*none*/) {
      for (std::size_t i = first; i < first + count; ++i) {
        Solved impossible;
        if (inquiry.wants_digits) impossible.digits = "0";
        take(i, impossible);
      }
    };
  }

  Method method_;
};

}  // namespace

std::shared_ptr<const Compiled> without_weight(const Model& model, Method method) {
  return std::make_shared<Contradiction>(model, method);
}

// The batches' counts are added in order, so no digit depends on the number of threads.
void Compiled::run(const Inquiry& inquiry, const Budget& budget, const Take& take,
                   ExpectedCounts& counts, const std::function<void(std::size_t)>& progress) const {
  const Price own = price(inquiry, budget.bytes);
  const SolveBatch solve = bind(inquiry, budget.deadline);
  const std::size_t cases = inquiry.cases.size();
  const std::size_t width = own.cases_per_batch;
  if (cases <= width) {
    const auto solve_all = [&] { solve(0, cases, take, counts); };
    own.shares_joins ? with_threads(budget.threads, solve_all) : solve_all();
    return progress(cases);
  }
  const int threads = fit_batches(budget.threads, budget.bytes, own.bytes_per_batch, 1, 1).workers;
  const BatchRun batches{budget.seed, threads, budget.deadline, (cases - 1) / width + 1};
  run_batches(batches, [&](Batch& batch) -> MergeBatch {
    const std::size_t first = batch.index * width;
    const std::size_t count = std::min(width, cases - first);
    ExpectedCounts more = inquiry.question.expected_counts ? no_counts(model_) : ExpectedCounts();
    solve(first, count, take, more);
    return [&, more = std::move(more), done = first + count] {
      add_counts(more, 1, counts);
      progress(done);
      return true;
    };
  });
}

}  // namespace reckon
