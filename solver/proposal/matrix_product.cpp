#include "proposal/matrix_product.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <cassert>

#include "core/vector_math.hpp"
#include "exact/elimination.hpp"

namespace reckon {
namespace {

using Matrix = Eigen::MatrixXd;
using Eigen::Index;

// A variable's matrices, as one whose rows are (left, value), the left index fastest. The same
// memory is also the matrix whose columns are (value, right).
struct Tensor {
  int variable = 0, size = 1;
  Matrix entries;

  [[nodiscard]] Index left() const { return entries.rows() / size; }
  [[nodiscard]] Index right() const { return entries.cols(); }
  [[nodiscard]] auto by_left() const { return entries.reshaped(left(), size * right()); }
  void set_by_left(const Matrix& matrix) {
    entries = matrix.reshaped(matrix.rows() * size, matrix.cols() / size);
  }
};

void normalise(Matrix& matrix) {
  const double largest = matrix.cwiseAbs().maxCoeff();
  if (std::isnormal(largest)) matrix /= largest;
}

// Leaves at most `rank` orthonormal columns in `matrix`, and returns what they must be multiplied
// by. QR with pivoting reveals the rank without the SVD's iterations.
// `discarded` gains the share of the squared norm that is cut.
Matrix split_off(Matrix& matrix, Index rank, double& discarded) {
  constexpr double negligible = 1e-13;  // of the largest pivot: no more than rounding
  const Eigen::ColPivHouseholderQR<Matrix> qr(matrix);
  const auto pivots = qr.matrixQR().diagonal();
  Index kept = 1;
  while (kept < std::min(rank, pivots.size()) &&
         std::abs(pivots[kept]) > negligible * std::abs(pivots[0])) {
    ++kept;
  }
  if (kept == rank && kept < pivots.size()) {
    const Matrix cut = qr.matrixQR()
                           .bottomRightCorner(matrix.rows() - kept, matrix.cols() - kept)
                           .triangularView<Eigen::Upper>();
    discarded += cut.squaredNorm() / matrix.squaredNorm();
  }
  Matrix rest = qr.matrixQR().topRows(kept).triangularView<Eigen::Upper>();
  matrix = qr.householderQ().setLength(kept) * Matrix::Identity(matrix.rows(), kept);
  normalise(rest);
  return rest * qr.colsPermutation().transpose();
}

// Leaves orthonormal rows in a tensor by its left index, and returns what stands before them.
Matrix split_leftwards(Tensor& tensor) {
  Matrix rest = tensor.by_left();
  if (rest.rows() >= rest.cols()) {
    tensor.set_by_left(Matrix::Identity(rest.cols(), rest.cols()));
    normalise(rest);
    return rest;
  }
  Matrix columns = rest.transpose();
  double nothing = 0;
  rest = split_off(columns, columns.cols(), nothing).transpose();
  tensor.set_by_left(columns.transpose());
  return rest;
}

// The tensors left of the centre have orthonormal columns, and those right of it orthonormal rows.
// A cut in rank at the centre then costs the whole message no more than it costs that one matrix.
class MatrixProduct {
 public:
  MatrixProduct(const FactorGraph& graph, int rank, const Deadline& deadline)
      : graph_(graph),
        rank_(rank),
        deadline_(deadline),
        values_(graph.sizes.size(), 0),
        gauges_(graph.sizes.size()) {}

  void eliminate(const FrontierStep& step) {
    const auto is_old = [](const FrontierStep::Place& place) { return !place.is_new; };
    const int old = static_cast<int>(std::ranges::count_if(step.span, is_old));
    const int length = static_cast<int>(line_.size());
    const int end = step.first + old;
    // A span of one has no tensor to take what is left of it, so a neighbour does.
    const int margin = step.span.size() == 1 || old == 0 ? 1 : 0;
    const int first_changed = std::max(0, std::min(centre_, step.first - margin));
    const int end_changed = std::min(length, std::max(centre_ + 1, end + margin));
    LowRankMessages::Change& change =
        messages_.changes.emplace_back(LowRankMessages::Change{first_changed});
    change.own_gauge = gauges_[step.variable];
    for (int i = first_changed; i < end_changed; ++i) change.before.push_back(store(line_[i]));

    if (length > 0) {
      const int nearest = std::max(step.first, std::min(centre_, end - 1));
      move_centre(std::min(nearest, length - 1));
    }
    factors_.clear();
    for (const int factor : step.factors) factors_.push_back(graph_.factors[factor]);
    for (Gauge& gauge : take_out_gauges(factors_, graph_.sizes))
      keep_outside(std::move(gauge), step.variable);
    multiply_and_sum(step, old);
    change.after = end_changed - first_changed + static_cast<int>(line_.size()) - length;
  }

  LowRankMessages finish() { return std::move(messages_); }

 private:
  int store(const Tensor& tensor) {
    constexpr double negligible = 1e-15;  // so that no product of floats is subnormal, and slow
    Core core{tensor.variable, static_cast<int>(tensor.left()), tensor.size,
              static_cast<int>(tensor.right()), std::vector<float>(tensor.entries.size())};
    float* out = core.entries.data();
    for (Index l = 0; l < core.left; ++l) {
      for (Index x = 0; x < core.size; ++x) {
        for (const double entry : tensor.entries.row(x * core.left + l))
          *out++ = std::abs(entry) > negligible ? static_cast<float>(entry) : 0;
      }
    }
    messages_.cores.push_back(std::move(core));
    return static_cast<int>(messages_.cores.size()) - 1;
  }

  void move_centre(int to) {
    for (; centre_ < to; ++centre_) {
      deadline_.check();
      const Matrix rest = split_off(line_[centre_].entries, rank_, messages_.discarded);
      Tensor& next = line_[centre_ + 1];
      next.set_by_left(rest * Matrix(next.by_left()));
    }
    for (; centre_ > to; --centre_) {
      deadline_.check();
      line_[centre_ - 1].entries = line_[centre_ - 1].entries * split_leftwards(line_[centre_]);
    }
  }

  // The index of the present values among the assignments to `variables`, the first fastest.
  [[nodiscard]] Index index_in(const std::vector<int>& variables) const {
    Index index = 0;
    for (auto v = variables.rbegin(); v != variables.rend(); ++v)
      index = index * graph_.sizes[*v] + values_[*v];
    return index;
  }

  struct Term {
    Index before, value, after;  // what is carried in, the place's value, and what is carried on
  };

  // The place's factors, for each assignment to what is carried in and to its own variable.
  std::vector<Term> terms_at(const FrontierStep::Place& place, std::vector<int> variables,
                             std::span<const double> gauge, std::vector<double>& weights) {
    const auto carried = static_cast<Index>(assignment_count(variables, graph_.sizes));
    if (place.variable != variables.front()) variables.push_back(place.variable);
    for (const int v : variables) values_[v] = 0;
    std::vector<Term> terms;
    weights.clear();
    do {
      double log = gauge.empty() ? 0 : gauge[values_[variables.front()]];
      for (const int factor : place.factors) log += factors_[factor].at(values_, graph_.sizes);
      weights.push_back(log);
      terms.push_back(
          {std::ssize(terms) % carried, values_[place.variable], index_in(place.carried)});
    } while (next_assignment(values_, variables, graph_.sizes));
    const double highest = finite_range(weights).highest;
    exp_shifted(weights, highest == log_zero ? 0 : highest, weights.data());
    return terms;
  }

  // From right to left, exactly. `rest` is all that the tensors made so far leave over: its rows
  // are the old bond, fastest, and what is carried across it. Then from left to right, cutting
  // ranks.
  void multiply_and_sum(const FrontierStep& step, int old) {
    const std::vector<int> summed{step.variable};
    const int values = graph_.sizes[step.variable];
    int next_old = step.first + old;
    Index bond = next_old < std::ssize(line_) ? line_[next_old].left() : 1;
    Matrix rest = Matrix::Identity(bond, bond).replicate(values, 1);
    std::vector<Tensor> made;
    std::vector<double> weights;
    for (std::size_t i = step.span.size(); i-- > 0;) {
      deadline_.check();
      const FrontierStep::Place& place = step.span[i];
      const std::vector<int>& carried = i == 0 ? summed : step.span[i - 1].carried;
      const Tensor* before = place.is_new ? nullptr : &line_[--next_old];
      const bool stays = place.variable != step.variable;
      const Index left = place.is_new ? bond : before->left();
      // At the left end the carried variable is summed, so all its values share their rows.
      const Index rows =
          i == 0 ? left : left * static_cast<Index>(assignment_count(carried, graph_.sizes));
      Tensor tensor{place.variable, stays ? graph_.sizes[place.variable] : 1, {}};
      tensor.entries = Matrix::Zero(rows * tensor.size, rest.cols());
      const std::vector<Term> terms = terms_at(
          place, carried, i == 0 ? gauges_[step.variable] : std::span<const double>(), weights);
      for (std::size_t t = 0; t < terms.size(); ++t) {
        if (weights[t] == 0) continue;
        const Index row =
            (stays ? terms[t].value * rows : 0) + (i == 0 ? 0 : terms[t].before * left);
        auto to = tensor.entries.middleRows(row, left);
        const auto from = rest.middleRows(terms[t].after * bond, bond);
        if (place.is_new) {
          to += weights[t] * from;
        } else {
          to.noalias() +=
              weights[t] * before->entries.middleRows(terms[t].value * left, left) * from;
        }
      }
      bond = left;
      rest = stays ? split_leftwards(tensor) : std::move(tensor.entries);
      if (stays) made.push_back(std::move(tensor));
    }
    normalise(rest);
    const auto place = line_.erase(line_.begin() + step.first, line_.begin() + step.first + old);
    line_.insert(place, std::make_move_iterator(made.rbegin()),
                 std::make_move_iterator(made.rend()));
    absorb(rest, step.first);
    for (int i = step.first; i < step.first + std::ssize(made); ++i) {
      move_centre(i);
      balance_centre(step.variable);
    }
  }

  void keep_outside(Gauge gauge, int summed) {
    std::vector<double>& total = gauges_[gauge.variable];
    total.resize(gauge.logs.size());
    std::ranges::transform(total, gauge.logs, total.begin(), std::plus());
    if (gauge.variable != summed) messages_.changes.back().gauges.push_back(std::move(gauge));
  }

  // Scales light values up, so that they survive the cuts. Making all equal would waste the rank.
  void balance_centre(int summed) {
    constexpr double least_share = 1e-3;  // of the heaviest value's norm
    constexpr double rounding = 1e-13;    // a smaller share may be all that is left of a zero
    Tensor& tensor = line_[centre_];
    const auto slice = [&](int x) {
      return tensor.entries.middleRows(x * tensor.left(), tensor.left());
    };
    double heaviest = 0;
    for (int x = 0; x < tensor.size; ++x) heaviest = std::max(heaviest, slice(x).norm());
    Gauge moved{tensor.variable, {}};
    for (int x = 0; x < tensor.size; ++x) {
      const double norm = slice(x).norm();
      if (norm >= least_share * heaviest || norm <= rounding * heaviest) continue;
      const double scale = least_share * heaviest / norm;
      slice(x) *= scale;
      moved.logs.resize(tensor.size);
      moved.logs[x] = -std::log(scale);
    }
    if (!moved.logs.empty()) keep_outside(std::move(moved), summed);
  }

  // Multiplies in a matrix that stands before this place in the line, and makes that the centre.
  void absorb(const Matrix& matrix, int place) {
    centre_ = std::max(0, std::min(place, static_cast<int>(line_.size()) - 1));
    if (line_.empty()) return;
    Tensor& tensor = line_[centre_];
    if (centre_ == place) {
      tensor.set_by_left(matrix * Matrix(tensor.by_left()));
    } else {
      tensor.entries = tensor.entries * matrix;
    }
    normalise(tensor.entries);
  }

  const FactorGraph& graph_;
  Index rank_;
  const Deadline& deadline_;
  std::vector<int> values_;
  std::vector<std::vector<double>> gauges_;  // by variable, and empty until it has one
  std::vector<LogFactor> factors_;           // of the step
  std::vector<Tensor> line_;
  int centre_ = 0;
  LowRankMessages messages_;
};

}  // namespace

LowRankMessages contract_low_rank(const FactorGraph& graph, std::span<const FrontierStep> steps,
                                  int rank, const Deadline& deadline) {
  MatrixProduct message(graph, rank, deadline);
  for (const FrontierStep& step : steps) message.eliminate(step);
  return message.finish();
}

LowRankCost low_rank_cost(const FactorGraph& graph, std::span<const FrontierStep> steps, int rank) {
  // As measured, for a place and for the square and the cube of a matrix's side.
  constexpr double per_place = 1.5e4;
  constexpr double per_entry = 150;
  constexpr double per_product = 1.5;
  constexpr double bytes_per_core = 250;
  LowRankCost cost;
  double largest = 0;
  int centre = 0;
  for (const FrontierStep& step : steps) {
    const double size = graph.sizes[step.variable];
    const double bond = std::min<double>(rank, std::pow(size, step.width / 2));
    const double core = bond * bond * size;
    const int moves = std::abs(centre - step.first);
    centre = step.first + std::max(0, static_cast<int>(step.span.size()) - 2);
    cost.work += moves * (per_place + core * (per_entry + per_product * bond));
    cost.bytes += (moves + static_cast<double>(step.span.size()) - 1) *
                  (bytes_per_core + core * sizeof(float));
    for (const FrontierStep::Place& place : step.span) {
      const double side = bond * assignment_count(place.carried, graph.sizes);
      const double entries = side * bond * graph.sizes[place.variable];
      cost.work += per_place + entries * (per_entry + per_product * side);
      largest = std::max(largest, side * side * graph.sizes[place.variable] *
                                      static_cast<double>(step.span.size()));
    }
  }
  cost.bytes += largest * sizeof(double);
  return cost;
}

}  // namespace reckon
