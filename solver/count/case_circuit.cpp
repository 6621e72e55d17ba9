#include "count/case_circuit.hpp"

#include <fmt/format.h>

#include "engine/batch_loop.hpp"
#include "model/clause_tables.hpp"
#include "model/validation.hpp"
#include "sampling/processes.hpp"

namespace reckon {
namespace {

Demand demand_for(const Question& question, std::vector<int> observed) {
  Demand demand{
      Goal::circuit, {.evidence = std::move(observed)}, {.twins = question.task != Task::mpe}};
  if (question.task != Task::marginals) return demand;
  std::vector<int>& asked = question.joint ? demand.needs.evidence : demand.needs.marginals;
  asked.insert(asked.end(), question.variables.begin(), question.variables.end());
  return demand;
}

// The likeliest assignment sums over auxiliary variables. For the links of a clause, which it
// defines, that is also a maximum.
bool has_only_maxima(const Model& model) {
  const auto links =
      static_cast<long>(factor_sizes(model).count - model.tables().size() - model.clauses().size());
  return std::ranges::count(model.variables(), true, &Variable::auxiliary) == links;
}

}  // namespace

// One thread's numbers.
class CaseCircuit::Worker {
 public:
  Worker(const CaseCircuit& engine, bool wants_digits)
      : engine_(engine),
        question_(engine.question_),
        space_(*engine.reasoning_.counted()),
        deadline_(engine.budget_.deadline),
        wants_digits_(wants_digits),
        tape_(engine.reasoning_.encoded().tape.then(space_.formula.tape())),
        images_(space_.formula.images()),
        passes_(*space_.circuit, space_.formula, wants_digits) {}

  CaseElimination::Solved solve(const Evidence& evidence) {
    given_.clear();
    if (!std::ranges::all_of(evidence, [&](Observation one) { return give(one); })) return {};
    if (question_.task == Task::mpe) return likeliest();
    const Amount count = passes_.forward(given_, deadline_);
    CaseElimination::Solved solved{count.log()};
    if (wants_digits_ && count.is_whole()) solved.digits = count.digits();
    if (count.is_zero() || question_.task != Task::marginals) return solved;
    Marginals all = tape_.marginals(passes_.marginals(deadline_));
    for (const int v : question_.variables) solved.marginals.push_back(std::move(all[v]));
    if (question_.joint) add_joint(question_.variables, count, solved.joint);
    return solved;
  }

 private:
  // Returns false if the clauses rule it out by themselves.
  bool give(Observation observation) {
    const auto& literals = engine_.reasoning_.encoded().literals;
    if (literals.empty() || literals[observation.variable].empty())
      return true;  // all cases have it
    const Literal lasting = literals[observation.variable][observation.value];
    const Literal literal = images_[variable_of(lasting)] ^ (lasting & 1);
    if (literal >= 0) given_.push_back(literal);
    return literal != always_false;
  }

  // Depth first, past the values that have no weight.
  void add_joint(std::span<const int> rest, const Amount& whole, std::vector<double>& joint) {
    const std::span<const Variable> variables = engine_.model_.variables();
    const std::size_t before = given_.size();
    for (int x = 0; x < variables[rest[0]].size; ++x, given_.resize(before)) {
      const Amount count = give({rest[0], x}) ? passes_.forward(given_, deadline_) : Amount();
      if (rest.size() > 1 && !count.is_zero()) {
        add_joint(rest.subspan(1), whole, joint);
      } else {
        const auto entries = static_cast<std::size_t>(table_entries(variables, rest.subspan(1)));
        joint.insert(joint.end(), entries, ratio_of(count, whole));
      }
    }
  }

  [[nodiscard]] CaseElimination::Solved likeliest() const {
    const auto best = heaviest_solution(*space_.circuit, space_.formula, given_, deadline_);
    if (!best) return {};
    const std::vector<int> values = tape_.values(*best, nullptr);
    long double log_weight = 0;
    for (const Factor& table : engine_.model_.tables()) {
      std::size_t entry = 0;
      for (const int v : table.scope)
        entry = entry * engine_.model_.variables()[v].size + values[v];
      log_weight += std::log(table.values[entry]);
    }
    CaseElimination::Solved solved{static_cast<double>(log_weight)};
    for (const int v : question_.variables) solved.assignment.push_back(values[v]);
    return solved;
  }

  const CaseCircuit& engine_;
  const Question& question_;
  const SearchSpace& space_;
  const Deadline& deadline_;
  bool wants_digits_;
  Tape tape_;
  std::vector<Literal> images_, given_;
  CircuitPasses passes_;
};

std::unique_ptr<CaseCircuit> CaseCircuit::make(const Model& model, std::span<const Evidence> cases,
                                               const Question& question, const Budget& budget) {
  if (question.task == Task::mmap || (question.task == Task::mpe && !has_only_maxima(model)) ||
      process_count() > 1 || !(is_projected(model) || is_mostly_logical(model)) ||
      !can_encode(model, budget.work_left(), budget.bytes))
    return nullptr;
  CommonEvidence common(cases, model.variables().size());
  const auto is_unseen = [&](int v) {
    return model.variables()[v].hidden || model.variables()[v].auxiliary;
  };
  if (std::ranges::any_of(common.varying, is_unseen)) return nullptr;
  return std::make_unique<CaseCircuit>(model, std::move(common.alike), std::move(common.varying),
                                       question, budget);
}

CaseCircuit::CaseCircuit(const Model& model, Evidence common, std::vector<int> observed,
                         Question question, Budget budget)
    : model_(model),
      common_(std::move(common)),
      question_(std::move(question)),
      budget_(std::move(budget)),
      answer_(for_z_, budget_),
      reasoning_(model, common_, demand_for(question_, std::move(observed)), budget_, answer_) {}

bool CaseCircuit::compile(double share) {
  const double work = share * budget_.serial_work_left();
  if (!answer_.is_final() && !reasoning_.find_solution(share) && reasoning_.has_solution()) {
    const bool is_first = !std::exchange(has_searched_, true);
    if (is_first) {
      reasoning_.preprocess(preprocessing_share);
      reasoning_.search_briefly(work);
    }
    if (!is_first || work > brief_search_work)
      reasoning_.search(share, memory_share * budget_.bytes);
  }
  const auto space = reasoning_.counted();
  return answer_.is_final() && (space == nullptr || !space->circuit->is_full());
}

double CaseCircuit::work_per_case() const {
  constexpr double work_per_link = 50;
  if (reasoning_.counted() == nullptr) return 0;
  const double passes = question_.joint ? table_entries(model_.variables(), question_.variables)
                        : question_.task == Task::marginals ? 2
                                                            : 1;
  return work_per_link * passes * reasoning_.counted()->circuit->links();
}

std::string CaseCircuit::report() const {
  if (reasoning_.counted() == nullptr) return "no assignment satisfies the hard constraints";
  return fmt::format("from the circuit of one search, which has {} nodes",
                     reasoning_.counted()->circuit->size());
}

void CaseCircuit::run(std::span<const Evidence> cases, bool wants_digits,
                      const CaseElimination::Take& take,
                      const std::function<void(std::size_t)>& progress) const {
  constexpr double work_per_batch = 1e7;
  constexpr double bytes_per_node = 100;
  const auto space = reasoning_.counted();
  const auto size = static_cast<std::size_t>(
      std::clamp(work_per_batch / std::max(work_per_case(), 1.0), 1.0, 64.0));
  const double digit_bytes = space && wants_digits ? space->formula.ceiling().log() / 8 : 0;
  const double bytes = space ? (bytes_per_node + digit_bytes) * space->circuit->size() : 0;
  const int threads = fit_batches(budget_.threads, budget_.bytes / 2, bytes, 1, 1).workers;
  PerWorker<Worker> workers(threads, [&] { return Worker(*this, wants_digits); });
  const BatchRun batches{budget_.seed, threads, budget_.deadline, (cases.size() - 1) / size + 1};
  run_batches(batches, [&](Batch& batch) -> MergeBatch {
    const std::size_t last = std::min(cases.size(), (batch.index + 1) * size);
    for (std::size_t i = batch.index * size; i < last; ++i) {
      CaseElimination::Solved solved;
      if (space != nullptr) solved = workers[batch].solve(cases[i]);
      if (wants_digits && solved.log_weight == log_zero) solved.digits = "0";
      take(i, solved);
    }
    return [&progress, last] {
      if (progress) progress(last);
      return true;
    };
  });
}

}  // namespace reckon
