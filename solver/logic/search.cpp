#include "logic/search.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace reckon {
namespace {

constexpr int outside = -2;
constexpr int unlabelled = -1;

// Time, in the propagator's steps, and a step in the units of a plan's work.
constexpr int steps_per_split = 100;
constexpr int steps_per_member = 3;
constexpr double work_per_step = 40;

bool is_logical(const LogFactor& factor) {
  const double highest = std::ranges::max(factor.logs);
  return std::ranges::all_of(factor.logs, [&](double x) { return x == highest || x == log_zero; });
}

// Ascending numbers as their differences, seven bits to a byte.
void append_gap(std::string& key, int gap) {
  assert(gap >= 0);
  for (; gap >= 128; gap >>= 7) key.push_back(static_cast<char>(gap | 128));
  key.push_back(static_cast<char>(gap));
}

}  // namespace

bool is_mostly_logical(const FactorGraph& graph) {
  constexpr int hard_per_soft = 4;  // a soft table adds variables to the search, and prunes nothing
  double soft = 0;
  double hard = 0;
  for (const LogFactor& factor : graph.factors) {
    if (factor.scope.size() > 1) ++(is_logical(factor) ? hard : soft);
  }
  return hard > hard_per_soft * soft;
}

// The model as clauses with weights on literals. An entry that is neither zero nor its table's
// largest gets a variable that holds just where the entry is used.
struct Search::Formula {
  Formula(const FactorGraph& graph, const Deadline& deadline) : log_constant(graph.log_constant) {
    const Clauses zeros(graph, deadline);
    clauses.assign(zeros.literals().begin(), zeros.literals().end());
    log_weight.assign(2L * zeros.boolean_count(), 0);
    for (const LogFactor& factor : graph.factors) {
      deadline.check();
      const double highest = std::ranges::max(factor.logs);
      log_constant += highest;
      for (std::size_t entry = 0; entry < factor.logs.size(); ++entry) {
        if (factor.logs[entry] == highest || factor.logs[entry] == log_zero) continue;
        std::vector<int> literals;
        for (const int v : factor.scope) {
          const std::size_t value =
              entry / stride_of(v, factor.scope, graph.sizes) % graph.sizes[v];
          literals.push_back(zeros.literal(v, static_cast<int>(value)));
        }
        const int used = literals.size() == 1 ? literals[0] : conjunction(literals);
        log_weight[Propagator::from_dimacs(used)] += factor.logs[entry] - highest;
      }
    }
  }

  [[nodiscard]] int size() const { return static_cast<int>(log_weight.size() / 2); }

  int conjunction(std::span<const int> literals) {
    log_weight.insert(log_weight.end(), 2, 0);
    const int all = size();
    for (const int literal : literals) clauses.insert(clauses.end(), {-all, literal, 0});
    for (const int literal : literals) clauses.push_back(-literal);
    clauses.insert(clauses.end(), {all, 0});
    return all;
  }

  std::vector<int> clauses;
  std::vector<double> log_weight;

  double log_constant;
};

Search::Search(const FactorGraph& graph, double bytes, const Deadline& deadline)
    : Search(Formula(graph, deadline), bytes) {}

Search::Search(const Formula& formula, double bytes)
    : propagator_(formula.size(), formula.clauses),
      log_weight_(formula.log_weight),
      log_constant_(formula.log_constant),
      clauses_of_(formula.size()),
      partners_of_(formula.size()),
      cache_(bytes),
      variable_label_(formula.size(), outside),
      clause_label_(propagator_.long_clauses().size(), outside),
      uses_(formula.size(), 0),
      shortened_(propagator_.long_clauses().size(), 0) {
  Frame root;
  for (int clause = 0; clause < std::ssize(clause_label_); ++clause) {
    root.component.clauses.push_back(clause);
    for (const Literal literal : propagator_.long_clauses()[clause]) {
      clauses_of_[literal / 2].push_back(clause);
    }
  }
  for (int v = 0; v < formula.size(); ++v) {
    root.component.variables.push_back(v);
    for (const Literal literal : {2 * v, 2 * v + 1}) {
      for (const Literal other : propagator_.implied(literal)) partners_of_[v].push_back(other / 2);
    }
  }
  root.branches_tried = 2;
  if (propagator_.start()) {
    split(root);
  } else {
    root.log_product = log_zero;
  }
  frames_.push_back(std::move(root));
}

std::optional<double> Search::resume(double work, const Deadline& until) {
  constexpr int turns_per_poll = 16;  // the clock's cost against running over
  const double last_step = steps_ + propagator_.steps() + work / work_per_step;
  for (int turn = 1;; ++turn) {
    if (turn % turns_per_poll == 0 &&
        (steps_ + propagator_.steps() > last_step || until.expired())) {
      return std::nullopt;
    }
    Frame& frame = frames_.back();
    if (frame.log_product != log_zero && waiting_.size() > frame.first_waiting) {
      frames_.push_back({std::move(waiting_.back())});
      waiting_.pop_back();
      open_branch(frames_.back());
      continue;
    }
    if (frames_.size() == 1) return log_constant_ + frame.log_product;
    close_branch(frame);
    if (frame.branches_tried < 2) {
      open_branch(frame);
      continue;
    }
    cache_.add(frame.component.key, frame.log_sum);
    frames_[frames_.size() - 2].log_product += frame.log_sum;
    frames_.pop_back();
  }
}

void Search::open_branch(Frame& frame) {
  frame.first_waiting = waiting_.size();
  frame.cache_mark = cache_.mark();
  frame.log_product = log_zero;
  if (!propagator_.decide(2 * frame.component.branch + frame.branches_tried++)) return;
  frame.log_product = 0;
  split(frame);
}

void Search::close_branch(Frame& frame) {
  // Beside a component with no solution, learnt clauses can prune solutions of the others. Their
  // values are then too low, and must not be used elsewhere (Sang and others 2004).
  if (frame.log_product == log_zero) cache_.withdraw_since(frame.cache_mark);
  assert(waiting_.size() >= frame.first_waiting);
  waiting_.resize(frame.first_waiting);
  frame.log_sum = log_add(frame.log_sum, frame.log_product);
  propagator_.undo();
}

// Multiplies in the weights of what is settled, and queues the components that are left.
void Search::split(Frame& frame) {
  const Component& whole = frame.component;
  for (const int v : whole.variables) variable_label_[v] = unlabelled;
  for (const int clause : whole.clauses) clause_label_[clause] = unlabelled;
  const auto first = static_cast<int>(waiting_.size());
  for (const int v : whole.variables) {
    if (!propagator_.is_free(v)) {
      frame.log_product += log_weight_[propagator_.is_true(2 * v) ? 2 * v : 2 * v + 1];
    } else if (variable_label_[v] == unlabelled) {
      const int size = collect(v, static_cast<int>(waiting_.size()));
      if (size == 1) {
        frame.log_product += log_add(log_weight_[2L * v], log_weight_[2L * v + 1]);
        variable_label_[v] = outside;
      } else {
        waiting_.emplace_back().variables.reserve(size);
      }
    }
  }

  // A component is its variables and the clauses that have lost a literal. The rest follow.
  for (const int v : whole.variables) {
    const int label = std::exchange(variable_label_[v], outside);
    if (label < 0) continue;
    Component& part = waiting_[label];
    append_gap(part.key, part.variables.empty() ? v + 1 : v - part.variables.back());
    part.variables.push_back(v);
  }
  for (const int clause : whole.clauses) {
    const int label = std::exchange(clause_label_[clause], outside);
    if (label >= 0) waiting_[label].clauses.push_back(clause);
  }
  for (auto label = static_cast<int>(waiting_.size()); label-- > first;) {
    Component& part = waiting_[label];
    append_gap(part.key, 0);
    int previous = 0;
    for (const int clause : part.clauses) {
      if (shortened_[clause] != 0) append_gap(part.key, clause - std::exchange(previous, clause));
    }
    if (const auto known = cache_.find(part.key)) {
      frame.log_product += *known;
      if (label + 1 < std::ssize(waiting_)) part = std::move(waiting_.back());
      waiting_.pop_back();
    } else {
      part.branch = choose_branch(part);
    }
  }
  // Small components first: one without a solution spares the work on the others.
  std::sort(waiting_.begin() + first, waiting_.end(), [](const Component& a, const Component& b) {
    return a.variables.size() > b.variables.size();
  });
  steps_ += steps_per_split +
            steps_per_member * static_cast<double>(whole.variables.size() + whole.clauses.size());
}

// Labels all that open clauses connect to `start`, and returns the number of variables.
int Search::collect(int start, int label) {
  const auto reach = [&](int v) {
    if (variable_label_[v] != unlabelled) return;
    variable_label_[v] = label;
    uses_[v] = 0;
    queue_.push_back(v);
  };
  queue_.clear();
  reach(start);
  for (std::size_t next = 0; next < queue_.size();) {
    const int v = queue_[next++];
    steps_ += static_cast<double>(partners_of_[v].size() + clauses_of_[v].size());
    for (const int partner : partners_of_[v]) {
      if (!propagator_.is_free(partner)) continue;
      reach(partner);
      ++uses_[v];
    }
    for (const int clause : clauses_of_[v]) {
      if (clause_label_[clause] != unlabelled) continue;
      const std::vector<Literal>& literals = propagator_.long_clauses()[clause];
      steps_ += static_cast<double>(literals.size());
      const bool satisfied =
          std::ranges::any_of(literals, [&](Literal l) { return propagator_.is_true(l); });
      clause_label_[clause] = satisfied ? outside : label;
      if (satisfied) continue;
      shortened_[clause] = 0;
      for (const Literal literal : literals) {
        if (propagator_.is_true(literal ^ 1)) {
          shortened_[clause] = 1;
        } else {
          reach(literal / 2);
          ++uses_[literal / 2];
        }
      }
    }
  }
  return static_cast<int>(queue_.size());
}

// Open clauses plus recent conflicts (VSADS: Sang, Beame and Kautz 2005).
int Search::choose_branch(const Component& component) const {
  constexpr int activity_weight = 3;  // finding conflicts soon against splitting soon
  assert(!component.variables.empty());
  return std::ranges::max(component.variables, {}, [&](int v) {
    return uses_[v] + activity_weight * propagator_.activity(v);
  });
}

}  // namespace reckon
