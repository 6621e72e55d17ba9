#include "count/compiled/compiled_circuit.hpp"

#include <fmt/format.h>

#include "logic/circuit/passes.hpp"
#include "model/validation.hpp"
#include "system/pool.hpp"

namespace reckon {
namespace {

// A weight for each value of a variable, or one for a factor with no host.
struct ValueWeights {
  int variable;
  FactorView weights;

  [[nodiscard]] Amount at(std::size_t value) const {
    return weights.has_logs ? Amount::from_log(weights.values[value])
                            : Amount(weights.values[value]);
  }
};

// What every run reads.
struct WiredCircuit {
  const Model& model;
  HostedModel hosted;
  std::shared_ptr<const SearchSpace> space;
  Tape tape;
  std::vector<std::vector<Literal>> literals;  // today's, by variable and value

  [[nodiscard]] std::vector<ValueWeights> weights_of(const Inquiry& inquiry) const {
    std::vector<const NewTable*> fresh(hosted.hosts.size(), nullptr);
    for (const NewTable& table : inquiry.tables) fresh[place_of_table(model, table.table)] = &table;
    std::vector<ValueWeights> all;
    for (std::size_t place = 0; place < fresh.size(); ++place) {
      const Model::Table& table = model.tables()[place];
      for (std::size_t i = 0; hosted.varies[place] && i < table.factors; ++i) {
        FactorView factor = factor_of(table, i);
        if (const NewTable* other = fresh[place]) {
          factor.values = other->values.subspan(factor.values.data() - table.values.data(),
                                                factor.values.size());
          factor.has_logs = other->has_logs;
        }
        all.push_back({hosted.hosts[place][i], factor});
      }
    }
    return all;
  }
};

// One thread's numbers.
class CircuitRunner {
 public:
  CircuitRunner(const WiredCircuit& wired, bool keeps_digits)
      : wired_(wired), passes_(*wired.space->circuit, wired.space->formula, keeps_digits) {}

  void bind(const Inquiry& inquiry, std::span<const ValueWeights> tables, std::size_t index) {
    changes_.clear();
    constant_ = Amount(1);
    weights_.assign(tables.begin(), tables.end());
    for (const Likelihood& one : inquiry.likelihoods)
      weights_.push_back({one.variable, {{}, weights_for(wired_.model, one, index), one.has_logs}});
    for (const ValueWeights& one : weights_) {
      for (std::size_t x = 0; x < one.weights.values.size(); ++x)
        reweigh(
            one.variable == HostedModel::no_host ? always_true : wired_.literals[one.variable][x],
            one.at(x));
    }
    for (const Observation& observation : inquiry.cases[index]) give(observation);
  }

  Amount count(const Deadline& deadline) {
    return constant_.is_zero() ? constant_ : constant_ * passes_.forward(changes_, deadline);
  }

  Solved solve(const Inquiry& inquiry, double weight, ExpectedCounts& counts,
               const Deadline& deadline) {
    const Question& question = inquiry.question;
    if (question.task == Task::mpe) return likeliest(question.variables, deadline);
    const Amount whole = count(deadline);
    Solved solved{whole.log()};
    if (inquiry.wants_digits && (whole.is_whole() || whole.is_zero()))
      solved.digits = whole.is_zero() ? "0" : whole.digits();
    if (whole.is_zero() || (question.task != Task::marginals && !question.expected_counts))
      return solved;
    Marginals all = wired_.tape.marginals(passes_.marginals(deadline));
    if (question.expected_counts) add_hosts(all, weight, counts);
    if (question.task != Task::marginals) return solved;
    for (const int v : question.variables) solved.marginals.push_back(std::move(all[v]));
    if (question.joint) add_joint(question.variables, whole, solved.joint, deadline);
    return solved;
  }

  [[nodiscard]] Assignments draw(std::size_t count, Random& random,
                                 const Deadline& deadline) const {
    return passes_.draw(count, random, deadline);
  }

 private:
  void reweigh(Literal literal, const Amount& factor) {
    if (literal == always_true) constant_ *= factor;
    if (literal >= 0) changes_.push_back({literal, factor});
  }

  void give(Observation observation) {
    if (wired_.literals.empty() || wired_.literals[observation.variable].empty())
      return;  // all cases have it
    reweigh(negation(wired_.literals[observation.variable][observation.value]), {});
  }

  void add_hosts(const Marginals& marginals, double weight, ExpectedCounts& counts) const {
    const std::vector<double> certain{1};
    for (std::size_t place = 0; place < wired_.hosted.hosts.size(); ++place) {
      const Model::Table& table = wired_.model.tables()[place];
      double* sums = counts[table.number].data();
      for (const int host : wired_.hosted.hosts[place]) {
        const std::vector<double>& chances =
            host == HostedModel::no_host ? certain : marginals[host];
        for (std::size_t x = 0; x < chances.size(); ++x) sums[x] += weight * chances[x];
        if (table.is_stacked) sums += chances.size();
      }
    }
  }

  // Depth first, past the values that have no weight.
  void add_joint(std::span<const int> rest, const Amount& whole, std::vector<double>& joint,
                 const Deadline& deadline) {
    const std::span<const Variable> variables = wired_.model.variables();
    const std::size_t before = changes_.size();
    const Amount constant = constant_;
    for (int x = 0; x < variables[rest[0]].size;
         ++x, changes_.resize(before), constant_ = constant) {
      give({rest[0], x});
      const Amount part = count(deadline);
      if (rest.size() > 1 && !part.is_zero()) {
        add_joint(rest.subspan(1), whole, joint, deadline);
      } else {
        const auto entries = static_cast<std::size_t>(table_entries(variables, rest.subspan(1)));
        joint.insert(joint.end(), entries, ratio_of(part, whole));
      }
    }
  }

  [[nodiscard]] Solved likeliest(std::span<const int> variables, const Deadline& deadline) const {
    if (constant_.is_zero()) return {};
    const auto best =
        heaviest_solution(*wired_.space->circuit, wired_.space->formula, changes_, deadline);
    if (!best) return {};
    const std::vector<int> values = wired_.tape.values(*best, nullptr);
    const Model& model = *wired_.hosted.model;
    long double log_weight = 0;
    for_table_factors(model, [&](const FactorView& factor) {
      log_weight += factor.log_at(entry_at(model, factor.scope, values));
    });
    for (const auto& [variable, weights] : weights_)
      log_weight += weights.log_at(variable == HostedModel::no_host ? 0 : values[variable]);
    Solved solved{static_cast<double>(log_weight)};
    for (const int v : variables) solved.assignment.push_back(values[v]);
    return solved;
  }

  const WiredCircuit& wired_;
  CircuitPasses passes_;
  std::vector<ValueWeights> weights_;
  std::vector<Reweighing> changes_;
  Amount constant_;  // of the literals that always hold
};

class CompiledCircuit final : public Compiled {
 public:
  explicit CompiledCircuit(WiredCircuit wired) : Compiled(wired.model), wired_(std::move(wired)) {}

  [[nodiscard]] Method method() const override { return Method::search; }

  [[nodiscard]] Price price(const Inquiry& inquiry, double /*bytes*/) const override {
    constexpr double work_per_link = 50;
    constexpr double work_per_batch = 1e7;
    constexpr double bytes_per_node = 200;
    const Question& question = inquiry.question;
    const SearchSpace& space = *wired_.space;
    const double passes = question.joint ? table_entries(model_.variables(), question.variables)
                          : question.task == Task::marginals || question.expected_counts ? 2
                                                                                         : 1;
    const double work = work_per_link * passes * space.circuit->links();
    const double digit_bytes =
        inquiry.wants_digits ? std::max(space.formula.ceiling().log(), 0.0) / 4 : 0;
    return {work,
            static_cast<std::size_t>(std::clamp(work_per_batch / std::max(work, 1.0), 1.0, 64.0)),
            (bytes_per_node + digit_bytes) * space.circuit->size()};
  }

  [[nodiscard]] std::string report(const Inquiry& /*inquiry*/,
                                   const Price& /*price*/) const override {
    return fmt::format("from the circuit of one search, which has {} nodes",
                       wired_.space->circuit->size());
  }

  [[nodiscard]] Drawable drawable(const Inquiry& inquiry, const Budget& budget) const override {
    const auto runner = std::make_shared<CircuitRunner>(wired_, false);
    runner->bind(inquiry, wired_.weights_of(inquiry), 0);
    const double log_z = runner->count(budget.deadline).log();
    if (log_z == log_zero) return {log_z};
    const auto draw = [self = shared_from_this(), runner, deadline = budget.deadline](
                          std::size_t count, Batch& batch) {
      return runner->draw(count, batch.random, deadline);
    };
    return {log_z, ExactDraws{draw, budget.threads}.through(wired_.tape)};
  }

 private:
  [[nodiscard]] SolveBatch bind(const Inquiry& inquiry, const Deadline& deadline) const override {
    return [this, &inquiry, &deadline, tables = wired_.weights_of(inquiry)](
               std::size_t first, std::size_t count, const Take& take, ExpectedCounts& counts) {
      const auto solve = [&](CircuitRunner& runner) {
        for (std::size_t i = first; i < first + count; ++i) {
          runner.bind(inquiry, tables, i);
          Solved solved = runner.solve(inquiry, inquiry.weight_of(i), counts, deadline);
          take(i, solved);
        }
      };
      runners_[inquiry.wants_digits ? 1 : 0].lend(solve, wired_, inquiry.wants_digits);
    };
  }

  WiredCircuit wired_;
  mutable std::array<Pool<CircuitRunner>, 2> runners_;
};

}  // namespace

std::shared_ptr<const Compiled> compiled_circuit(const Model& model, HostedModel hosted,
                                                 const Encoded& encoded,
                                                 std::shared_ptr<const SearchSpace> space) {
  const std::vector<Literal> images = space->formula.images();
  std::vector<std::vector<Literal>> literals = encoded.literals;
  for (std::vector<Literal>& own : literals) {
    for (Literal& literal : own) literal = images[variable_of(literal)] ^ (literal & 1);
  }
  Tape tape = encoded.tape.then(space->formula.tape());
  return std::make_shared<CompiledCircuit>(WiredCircuit{model, std::move(hosted), std::move(space),
                                                        std::move(tape), std::move(literals)});
}

}  // namespace reckon
