// An exact program for a model, whether a plan or a circuit. A run only binds numbers to it.
#pragma once

#include "engine/budget.hpp"
#include "engine/goal.hpp"
#include "model/inquiry.hpp"

namespace reckon {

/// The parts of one case's answer that the question asks for. Only the first is set for an
/// impossible case.
struct Solved {
  double log_weight = log_zero;  ///< Z, or that of the assignment.
  Marginals marginals{};
  std::vector<double> joint{};
  std::vector<int> assignment{};
  std::optional<std::string> digits{};
};

/// Of one inquiry.
struct Price {
  double work_per_case = infinity;  ///< Infinity if it does not fit the memory.
  std::size_t cases_per_batch = 1;
  double bytes_per_batch = 0;
  bool shares_joins = false;  ///< Whether threads may help with one batch.
};

/// Each inquiry must be within the openings that it was made for, and the model must outlive it.
/// Threads may share one.
class Compiled : public std::enable_shared_from_this<Compiled> {
 public:
  /// Is called from several threads at once.
  using Take = std::function<void(std::size_t index, Solved&)>;

  explicit Compiled(const Model& model) : model_(model) {}
  virtual ~Compiled() = default;

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] virtual Method method() const = 0;
  [[nodiscard]] virtual Price price(const Inquiry& inquiry, double bytes) const = 0;
  [[nodiscard]] virtual std::string report(const Inquiry& inquiry, const Price& price) const = 0;

  /// Goes on until the deadline, and may throw Expired. `progress` is told how many cases are done.
  /// Those are the first ones, and only they are in the `counts`, which it adds to if they are
  /// asked.
  void run(const Inquiry& inquiry, const Budget& budget, const Take& take, ExpectedCounts& counts,
           const std::function<void(std::size_t)>& progress) const;

  struct Drawable {
    double log_z;
    std::optional<ExactDraws> draws{};  ///< Unless Z is 0.
  };
  /// Of the only case. The draws refer to the inquiry's data. Throws Expired.
  [[nodiscard]] virtual Drawable drawable(const Inquiry& inquiry, const Budget& budget) const = 0;

 protected:
  /// For any thread.
  using SolveBatch =
      std::function<void(std::size_t first, std::size_t count, const Take&, ExpectedCounts&)>;
  [[nodiscard]] virtual SolveBatch bind(const Inquiry& inquiry, const Deadline& deadline) const = 0;

  const Model& model_;
};

/// For a model whose fixed parts contradict each other, as that method found.
std::shared_ptr<const Compiled> without_weight(const Model& model, Method method);

}  // namespace reckon
