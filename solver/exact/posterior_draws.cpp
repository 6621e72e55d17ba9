#include "exact/posterior_draws.hpp"

#include <numeric>

#include "core/vector_math.hpp"
#include "engine/batch_loop.hpp"
#include "exact/elimination.hpp"

namespace reckon {
namespace {

// One thread's tables for one part.
class PartDraws {
 public:
  PartDraws(const PlannedGraph::Part& part, const Deadline& deadline)
      : part_(part),
        sum_(planned_sum(part.graph, part.plan, deadline)),
        posterior_(sum_),
        cumulative_(part.log_terms.size()) {
    exp_shifted(part.log_terms, std::ranges::max(part.log_terms), cumulative_.data());
    std::partial_sum(cumulative_.begin(), cumulative_.end(), cumulative_.begin());
  }

  // The draws that share an assignment to the cutset share its forward pass.
  void fill(Assignments& all, Random& random, const Deadline& deadline) {
    std::vector<std::pair<int, std::size_t>> by_term;
    for (std::size_t i = 0; i < all.size(); ++i)
      by_term.emplace_back(quantile_of(cumulative_, random.uniform()), i);
    std::ranges::sort(by_term);
    std::vector<int> values(part_.variables.size(), 0);
    for (std::size_t first = 0, last = 0; first < by_term.size(); first = last) {
      while (last < by_term.size() && by_term[last].first == by_term[first].first) ++last;
      int term = by_term[first].first;
      for (const int v : part_.plan.cutset)
        values[v] = std::exchange(term, term / part_.graph.sizes[v]) % part_.graph.sizes[v];
      posterior_.update(values, deadline);
      Assignments own(last - first, values);
      posterior_.complete(own, random, deadline);
      for (std::size_t i = first; i < last; ++i) {
        for (std::size_t v = 0; v < values.size(); ++v)
          all[by_term[i].second][part_.variables[v]] = own[i - first][v];
      }
    }
  }

 private:
  const PlannedGraph::Part& part_;
  ConditionedSum sum_;
  Posterior posterior_;
  std::vector<double> cumulative_;
};

double bytes_to_draw(const PlannedGraph::Part& part) {
  constexpr double padding = 1.2;
  return padding * sizeof(double) * part.plan.cost.kept_entries() + 3 * part.graph.bytes();
}

}  // namespace

double PlannedGraph::bytes() const {
  double total = 0;
  for (const Part& part : parts)
    total += 1.5 * part.graph.bytes() + sizeof(double) * static_cast<double>(part.log_terms.size());
  return total;
}

double PlannedGraph::work() const {
  double total = 0;
  for (const Part& part : parts) total += part.plan.work();
  return total;
}

Assignments PlannedGraph::draw(std::size_t count, Random& random, const Deadline& deadline) const {
  Assignments all(count, std::vector<int>(variables));
  for (const Part& part : parts) PartDraws(part, deadline).fill(all, random, deadline);
  return all;
}

ExactDraws posterior_draws(PlannedGraph planned, const Budget& budget) {
  using Tables = std::vector<std::unique_ptr<PartDraws>>;
  double all_bytes = 0;
  double most_bytes = 0;
  for (const PlannedGraph::Part& part : planned.parts) {
    all_bytes += bytes_to_draw(part);
    most_bytes = std::max(most_bytes, bytes_to_draw(part));
  }
  const bool keeps = all_bytes <= std::max(most_bytes, budget.bytes / 2);
  const int workers =
      fit_batches(budget.threads, budget.bytes, keeps ? all_bytes : most_bytes, 1, 1).workers;
  const auto graph = std::make_shared<const PlannedGraph>(std::move(planned));
  const auto kept = std::make_shared<PerWorker<Tables>>(
      workers, [count = graph->parts.size()] { return Tables(count); });
  const auto draw = [graph, kept, keeps, deadline = budget.deadline](std::size_t count,
                                                                     Batch& batch) {
    if (!keeps) return graph->draw(count, batch.random, deadline);
    Assignments all(count, std::vector<int>(graph->variables));
    for (std::size_t i = 0; i < graph->parts.size(); ++i) {
      std::unique_ptr<PartDraws>& tables = (*kept)[batch][i];
      if (!tables) tables = std::make_unique<PartDraws>(graph->parts[i], deadline);
      tables->fill(all, batch.random, deadline);
    }
    return all;
  };
  return {draw, workers, graph->work()};
}

}  // namespace reckon
