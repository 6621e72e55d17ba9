#include "count/compiled/circuit_maker.hpp"

#include "logic/clauses.hpp"
#include "model/validation.hpp"
#include "sampling/processes.hpp"
#include "schedule/tunables.hpp"

namespace reckon {
namespace {

HostedModel hosted_model(const Model& model, const Openings& openings) {
  HostedModel hosted{{std::shared_ptr<void>(), &model}, {}, openings.varies};
  std::shared_ptr<Model> copy;
  const auto to_change = [&]() -> Model& {
    if (!copy) hosted.model = copy = std::make_shared<Model>(model);
    return *copy;
  };
  for (const Model::Table& table : model.tables()) {
    const std::size_t place = hosted.hosts.size();
    std::vector<int>& hosts = hosted.hosts.emplace_back();
    if (openings.varies[place])
      to_change().set_values(table.number, std::vector(table.values.size(), 1.0));
    for (std::size_t i = 0; openings.keeps(place) && i < table.factors; ++i) {
      const std::span<const int> scope = factor_of(table, i).scope;
      hosts.push_back(scope.empty()       ? HostedModel::no_host
                      : scope.size() == 1 ? scope[0]
                                          : add_entry_variable(to_change(), scope));
    }
  }
  return hosted;
}

Demand demand_for(const Openings& openings, const HostedModel& hosted) {
  const Question& question = openings.question;
  Demand demand{Goal::circuit, {.evidence = openings.given}, {.twins = question.task != Task::mpe}};
  const auto add = [](std::vector<int>& needs, std::span<const int> variables) {
    std::ranges::remove_copy(variables, std::back_inserter(needs), HostedModel::no_host);
  };
  Needs& needs = demand.needs;
  add(needs.evidence, openings.weighed);
  if (question.task == Task::marginals)
    add(question.joint ? needs.evidence : needs.marginals, question.variables);
  for (std::size_t place = 0; place < hosted.hosts.size(); ++place)
    add(hosted.varies[place] ? needs.evidence : needs.marginals, hosted.hosts[place]);
  return demand;
}

// The likeliest assignment sums over auxiliary variables. For the links of a clause, which it
// defines, that is also a maximum.
bool has_only_maxima(const Model& model) {
  const auto links = static_cast<long>(factor_sizes(model).of_clauses - model.clauses().size());
  return std::ranges::count(model.variables(), true, &Variable::auxiliary) == links;
}

bool suits_a_circuit(const Model& model, const Openings& openings) {
  constexpr std::size_t most_hosted_entries = 256;  // a host takes their square
  const auto is_unseen = [&](int v) {
    return model.variables()[v].hidden || model.variables()[v].auxiliary;
  };
  if (std::ranges::any_of(openings.given, is_unseen) ||
      std::ranges::any_of(openings.weighed, is_unseen))
    return false;
  Hardness hardness{.hard = factor_sizes(model).of_clauses};
  bool has_zeros = !model.clauses().empty();
  for (std::size_t place = 0; place < model.tables().size(); ++place) {
    const Model::Table& table = model.tables()[place];
    if (openings.keeps(place) && std::ranges::any_of(table.scopes, is_unseen)) return false;
    for (std::size_t i = 0; i < table.factors; ++i) {
      const FactorView factor = factor_of(table, i);
      has_zeros = has_zeros || (!openings.varies[place] && factor.has_zeros());
      if (factor.scope.size() < 2) continue;
      if (openings.keeps(place) && factor.values.size() > most_hosted_entries) return false;
      openings.varies[place] ? void(++hardness.soft) : hardness.add(factor.values, factor.zero());
    }
  }
  return is_projected(model) || (has_zeros && hardness.is_mostly_logical());
}

}  // namespace

std::unique_ptr<CircuitMaker> CircuitMaker::make(const Model& model, const Openings& openings,
                                                 const Budget& budget) {
  const Task task = openings.question.task;
  if (task == Task::mmap || (task == Task::mpe && !has_only_maxima(model)) || process_count() > 1 ||
      !suits_a_circuit(model, openings) || !can_encode(model, budget.work_left(), budget.bytes))
    return nullptr;
  return std::make_unique<CircuitMaker>(model, openings, budget);
}

CircuitMaker::CircuitMaker(const Model& model, const Openings& openings, Budget budget)
    : model_(model),
      hosted_(hosted_model(model, openings)),
      alike_(openings.alike),
      budget_(std::move(budget)),
      answer_(for_z_, budget_),
      reasoning_(*hosted_.model, alike_, demand_for(openings, hosted_), budget_, answer_) {}

std::shared_ptr<const Compiled> CircuitMaker::compile(double share) {
  const double work = share * budget_.exact_work_left();
  if (!answer_.is_final() && !reasoning_.find_solution(work) && reasoning_.has_solution()) {
    const bool is_first = !std::exchange(has_searched_, true);
    if (is_first) {
      reasoning_.preprocess();
      reasoning_.search_briefly(work);
    }
    if (!is_first || work > tunable::brief_search_work)
      reasoning_.search(work, memory_share * budget_.bytes);
  }
  if (!answer_.is_final()) return nullptr;
  const auto space = reasoning_.counted();
  if (space == nullptr) return without_weight(model_, Method::search);
  return space->circuit->is_full() ? nullptr
                                   : compiled_circuit(model_, hosted_, reasoning_.encoded(), space);
}

}  // namespace reckon
