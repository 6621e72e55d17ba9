#include "count/likeliest/likeliest.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "count/compiled/compiler.hpp"
#include "count/likeliest/schedule.hpp"
#include "count/likeliest/weigh.hpp"
#include "count/limits.hpp"
#include "count/summarise.hpp"
#include "engine/findings.hpp"
#include "logic/clauses.hpp"
#include "model/factors.hpp"
#include "model/validation.hpp"
#include "system/machine.hpp"

namespace reckon {
namespace {

constexpr double first_circuit_turn = 1e9;

// Runs the search, and is the one place that turns its findings into an answer.
class Likeliest {
 public:
  Likeliest(const Model& model, const Evidence& evidence, const Options& options,
            const Budget& budget)
      : model_(model),
        evidence_(evidence),
        options_(options),
        budget_(budget),
        assigned_(answered_variables(model, options.task, options.targets)),
        inquiry_{{options.task, assigned_}, {&evidence, 1}},
        seconds_(budget.deadline.remaining()),
        search_budget_(budget),
        campaign_{search_budget_, [this](double work_ahead) { show(work_ahead); }} {
    // Where there is a sum, a little time is kept to take it again from the model.
    constexpr double search_share = 0.97;
    if (assigned_.size() < model.variables().size())
      search_budget_.deadline = budget.deadline.within(search_share * seconds_);
  }

  Summary run() {
    Findings ending = find_until_stopped([&](Findings& so_far) { search(so_far); });
    if (from_circuit_) {
      from_circuit_->seconds = budget_.deadline.elapsed();
      return std::move(*from_circuit_);
    }
    Summary summary = summarise();
    summary.stop = ending.stop.value_or(Stop::solved);
    summary.decisions = decisions();
    summary.warnings = std::move(ending.warnings);
    if (summary.log10_weight) weigh_again(summary);
    if (summary.status == Status::impossible ||
        (summary.status == Status::exact && summary.weight_is_exact))
      summary.stop = Stop::solved;
    if (summary.stop == Stop::time && budget_.deadline.interrupted())
      summary.stop = Stop::interrupted;
    summary.seconds = budget_.deadline.elapsed();
    return summary;
  }

 private:
  bool try_circuit(double work) {
    SharedProgram circuit = circuit_->compile(work / budget_.exact_work_left());
    if (circuit) from_circuit_ = answer_one([&] { return circuit; }, inquiry_, options_, budget_);
    return from_circuit_.has_value();
  }

  // Its turns double.
  Engine circuit_engine() {
    constexpr double most_share = 0.3;
    if (!circuit_) return {};
    const auto bid = [](const Horizon& horizon) {
      return Bid{1,
                 std::min(std::max(first_circuit_turn, horizon.spent), most_share * horizon.left)};
    };
    return {bid, [this](double work, const Horizon& /*horizon*/) { try_circuit(work); }};
  }

  // Where no table tells two solutions apart, the first that the rounds find is the best.
  void prepare_circuit() {
    const auto is_soft = [](const Model::Table& table) {
      Hardness hardness;
      if (table.factors > 0) hardness.add(table.values, zero_entry(table.has_logs));
      return hardness.soft > 0;
    };
    if (options_.method != Method::automatic || std::ranges::none_of(model_.tables(), is_soft))
      return;
    circuit_ = CircuitMaker::make(model_, openings_for(model_, inquiry_), budget_);
    if (!circuit_) return;
    search_budget_.bytes *= 1 - CircuitMaker::memory_share;
  }

  void search(Findings& ending) {
    prepare_circuit();
    // A formula's first turn comes before its tables are written.
    if (circuit_ && !model_.clauses().empty() && try_circuit(first_circuit_turn)) return;
    FactorGraph graph = apply_evidence(model_, evidence_, budget_.deadline);
    graph.maximised.assign(graph.sizes.size(), false);
    for (const int v : assigned_) graph.maximised[v] = true;
    parts_.emplace(std::move(graph), Incumbent(), budget_.bytes, budget_.deadline);
    campaign_.parts_with_sums = static_cast<int>(std::ranges::count_if(
        parts_->all(), [](const Part& part) { return part.graph.has_sums(); }));
    if (options_.method == Method::automatic) {
      ending.stop = run_rounds(*parts_, campaign_, circuit_engine(),
                               [this] { return from_circuit_.has_value(); });
      return;
    }
    // As for counting: a plan that looks too slow is tried, since nothing else needs the time.
    const double work = (time_limit(options_) ? 2 : 100) * budget_.work_left();
    for (Part& part : parts_->all()) Rounds::for_part(part, campaign_)->eliminate_at_any_cost(work);
    if (campaign_.work_out_of_reach == 0) return;
    ending.stop = Stop::time;
    ending.warnings.push_back(fmt::format(
        "the best exact plan found takes work {:.2g}; the method auto gives the best that it finds",
        campaign_.work_out_of_reach));
  }

  [[nodiscard]] Summary summarise() const {
    Summary summary;
    summary.method = options_.method;
    summary.seed = budget_.seed;
    if (!parts_) return summary;
    const Incumbent found = parts_->standing(true);
    if (found.log_ceiling == log_zero) {
      summary.status = Status::impossible;
      return summary;
    }
    // A margin, for the rounding in a bound.
    summary.log10_upper = to_log10(found.log_ceiling + tie_tolerance(found.log_ceiling));
    if (!found.has_weight()) return summary;
    summary.status = parts_->choice_is_proved() ? Status::exact : Status::estimate;
    summary.log10_weight = to_log10(found.log_weight);
    summary.weight_is_exact = parts_->weight_is_exact();
    std::vector<int> values = found.values;
    for (const auto [variable, value] : evidence_) values[variable] = value;
    for (const int v : assigned_) summary.assignment.push_back(values[v]);
    return summary;
  }

  // Also ends the search where the final count needs the time.
  void show(double work_ahead) {
    constexpr double share_before_counting = 0.4;
    const double now = budget_.deadline.elapsed();
    if (budget_.deadline.remaining() < (1 - share_before_counting) * seconds_ &&
        !campaign_.wide_sums.empty() && parts_->standing(false).has_weight())
      throw Expired();
    // Answers are spaced out with the run's age, and so that showing them takes a twentieth of it.
    constexpr double spacing = 1.02;
    constexpr double pause_per_second_spent = 20;
    if (!options_.progress || now + work_ahead / nominal_work_rate < next_showing_) return;
    Summary summary = summarise();
    summary.seconds = now;
    summary.stop = Stop::time;
    const std::pair figures(summary.log10_weight, summary.log10_upper);
    if (std::exchange(shown_, figures) != figures) options_.progress(summary);
    next_showing_ = now * spacing + pause_per_second_spent * (budget_.deadline.elapsed() - now);
  }

  [[nodiscard]] std::vector<std::string> decisions() const {
    if (!parts_) return {};
    std::vector<std::string> all{fmt::format("simplification leaves {} of {} variables",
                                             parts_->variables_left(), model_.variables().size())};
    if (campaign_.values_ruled_out > 0)
      all.push_back("bounds and dominance ruled out " +
                    counted(campaign_.values_ruled_out, "value"));
    for (const auto& [engine, parts] : campaign_.proofs)
      all.push_back(fmt::format("{} proved {}", engine, counted(parts, "part")));
    return all;
  }

  void weigh_again(Summary& summary) const {
    // After a signal too it gets a moment, in proportion to the run.
    constexpr double longest_grace = 0.1;
    constexpr double shortest_grace = 0.002;
    constexpr double grace_share = 0.05;
    Budget budget = budget_;
    const double grace =
        std::clamp(grace_share * budget.deadline.elapsed(), shortest_grace, longest_grace);
    if (budget.deadline.interrupted() || budget.deadline.remaining() < grace)
      budget.deadline = {grace, nullptr};
    Evidence held = evidence_;
    for (std::size_t i = 0; i < assigned_.size(); ++i)
      held.push_back({assigned_[i], summary.assignment[i]});
    if (!summary.weight_is_exact) {
      take_count(weigh_by_counting(model_, held, options_, budget), summary);
    } else if (const auto weight = weigh_exactly(model_, held, budget)) {
      summary.log10_weight = weight;
    }
    const bool is_tight = summary.status == Status::exact && summary.weight_is_exact;
    if (is_tight || summary.log10_upper < summary.log10_weight)
      summary.log10_upper = summary.log10_weight;
  }

  // The search's own figure is of some terms of the sum, so it is a floor.
  static void take_count(const Summary& count, Summary& summary) {
    summary.weight_is_exact = count.status == Status::exact;
    summary.log10_weight =
        summary.weight_is_exact
            ? count.log10_z
            : std::max(summary.log10_weight, std::min(count.log10_z, summary.log10_upper));
    if (summary.weight_is_exact) return;
    if (summary.stop == Stop::solved) summary.stop = count.stop;
    summary.log10_std_error = count.log10_std_error;
    summary.warnings.push_back(fmt::format(
        "the sum over the other variables is too wide to take exactly in the time, so the weight "
        "is {}{}",
        count.log10_z ? "an estimate" : "that of one term, which is only a lower bound",
        summary.status == Status::exact ? "" : ", and the assignment was chosen by estimates"));
    for (const std::string& warning : count.warnings)
      summary.warnings.push_back("of that sum: " + warning);
  }

  const Model& model_;
  const Evidence& evidence_;
  const Options& options_;
  const Budget& budget_;
  std::vector<int> assigned_;
  Inquiry inquiry_;
  double seconds_;
  Budget search_budget_;
  Campaign campaign_;
  std::optional<Parts> parts_;
  std::unique_ptr<CircuitMaker> circuit_;
  std::optional<Summary> from_circuit_;
  double next_showing_ = 0;
  std::pair<std::optional<double>, std::optional<double>> shown_;
};

}  // namespace

Summary find_likeliest(const Model& model, const Evidence& evidence, const Options& options,
                       Budget budget) {
  // A plan keeps a table for each factor however much is enumerated, so with less none would fit.
  constexpr double least_bytes_per_factor = 400;
  constexpr double least_bytes = 4096;
  const auto factors = static_cast<double>(factor_sizes(model).count);
  budget.bytes = std::max(budget.bytes, least_bytes + least_bytes_per_factor * factors);
  Summary summary;
  with_threads(budget.threads,
               [&] { summary = Likeliest(model, evidence, options, budget).run(); });
  return summary;
}

}  // namespace reckon
