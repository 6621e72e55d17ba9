#include "reckon/fit.hpp"

#include <fmt/format.h>

#include <map>
#include <numeric>

#include "core/text.hpp"
#include "fit/laws.hpp"
#include "model/inquiry.hpp"
#include "model/links.hpp"
#include "model/validation.hpp"
#include "reckon/errors.hpp"
#include "system/processor.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

constexpr int default_iterations = 1000;

// The distinct cases that count for something, in the order in which they first come.
struct DistinctCases {
  DistinctCases(std::span<const Evidence> all, std::span<const double> given_weights) {
    std::map<std::vector<std::pair<int, int>>, std::size_t> places;
    std::vector<std::pair<int, int>> key;
    for (std::size_t i = 0; i < all.size(); ++i) {
      const double weight = given_weights.empty() ? 1 : given_weights[i];
      if (weight == 0) continue;
      key.clear();
      for (const auto [variable, value] : all[i]) key.emplace_back(variable, value);
      std::ranges::sort(key);
      const auto [place, is_new] = places.try_emplace(key, cases.size());
      if (is_new) {
        cases.push_back(all[i]);
        rows.push_back(i);
        weights.push_back(0);
      }
      weights[place->second] += weight;
    }
  }

  std::vector<Evidence> cases;
  std::vector<std::size_t> rows;
  std::vector<double> weights;
};

std::string some_names(const Model& model, std::span<const int> variables) {
  constexpr std::size_t most = 5;
  std::string names;
  for (const int v : variables.first(std::min(most, variables.size())))
    names += (names.empty() ? "" : ", ") + quote(name_or_index(model, v));
  return variables.size() > most ? fmt::format("{} and {} more", names, variables.size() - most)
                                 : names;
}

class Fitting {
 public:
  Fitting(const Model& model, std::span<const Evidence> cases, const FitOptions& options)
      : model_(model),
        options_(options),
        deadline_(deadline_for(options.run.seconds, options.run)),
        own_(model),
        data_(cases, options.weights),
        result_{.model = {}, .seed = options.run.seed} {
    require(!data_.cases.empty(), "there is no case to fit the model to");
  }

  Fitted run() {
    constexpr double planning_seconds = 20;
    RunOptions planning = options_.run;
    planning.seconds = std::clamp(deadline_.remaining(), 1e-6, planning_seconds);
    const CompiledModel compiled(model_, {}, planning);
    result_.model = model_;
    for (int start = 0; start <= options_.restarts && !ending_; ++start) {
      Laws laws = own_;
      Random random(options_.run.seed, start);
      start == 0 ? note_hidden(laws, random) : laws.randomise(random);
      climb(compiled, std::move(laws), start);
    }
    if (ending_) result_.stop = *ending_;
    if (is_sampled_ && result_.status == Status::exact) result_.status = Status::estimate;
    add_warnings();
    result_.seconds = deadline_.elapsed();
    return std::move(result_);
  }

 private:
  struct Expectation {
    double log10_likelihood = 0;
    ExpectedCounts counts;
  };

  void note_hidden(Laws& laws, Random& random) {
    std::vector<bool> is_hidden(model_.variables().size(), true);
    for (const Evidence& evidence : data_.cases) {
      for (const Observation& observation : evidence) is_hidden[observation.variable] = false;
    }
    std::vector<int> hidden;
    for (int v = 0; v < std::ssize(is_hidden); ++v) {
      if (is_hidden[v]) hidden.push_back(v);
    }
    if (!hidden.empty())
      result_.decisions.push_back("no case observes " + some_names(model_, hidden));
    if (const std::vector<int> stuck = laws.break_symmetry(is_hidden, random); !stuck.empty()) {
      result_.decisions.push_back(
          fmt::format("no table told the states of {} apart, so the first start was shaken",
                      some_names(model_, stuck)));
    }
  }

  // Nothing once the limits allow no more.
  std::optional<Expectation> expect(const CompiledModel& compiled, const Laws& laws) {
    constexpr std::uint64_t draws_per_case = 1000;  // where no exact program fits
    Options options{.samples = draws_per_case,
                    .run = options_.run,
                    .expected_counts = true,
                    .weights = data_.weights};
    if (options.run.seconds) options.run.seconds = deadline_.remaining();
    if (deadline_.expired() || options.run.seconds.value_or(1) <= 0) {
      ending_ = stop_for(deadline_);
      return std::nullopt;
    }
    CaseAnswers answers = compiled.solve_cases(data_.cases, options, laws.tables());
    long double log10_likelihood = 0;
    for (std::size_t i = 0; i < answers.cases.size(); ++i) {
      const Summary& summary = answers.cases[i];
      if (summary.status == Status::impossible) {
        throw UsageError(
            fmt::format("case {} is impossible under the model, whose zeros are not fitted: "
                        "correct the case, or make those entries small instead",
                        data_.rows[i] + 1));
      }
      if (doubt_.empty() && !summary.warnings.empty())
        doubt_ = fmt::format("case {}: {}", data_.rows[i] + 1, summary.warnings.back());
      if (summary.status == Status::unknown || !summary.log10_z) {
        ending_ = summary.stop;
        return std::nullopt;
      }
      is_sampled_ = is_sampled_ || summary.status == Status::estimate;
      log10_likelihood += data_.weights[i] * *summary.log10_z;
    }
    return Expectation{static_cast<double>(log10_likelihood), std::move(answers.expected_counts)};
  }

  [[nodiscard]] double objective_of(const Expectation& expected, const Laws& laws) const {
    return expected.log10_likelihood +
           (options_.pseudo_count == 0 ? 0 : options_.pseudo_count * to_log10(laws.sum_of_logs()));
  }

  void climb(const CompiledModel& compiled, Laws laws, int start) {
    const double least_gain =
        options_.tolerance * std::reduce(data_.weights.begin(), data_.weights.end());
    std::optional<Expectation> expected = expect(compiled, laws);
    if (!expected) return;
    std::vector<double> likelihoods;
    std::vector<double> objectives;
    Stop stop = Stop::steps;
    for (double before = objective_of(*expected, laws);
         stop == Stop::steps &&
         std::ssize(objectives) < options_.iterations.value_or(default_iterations);) {
      Laws next = laws;
      next.maximise(expected->counts, options_.pseudo_count);
      if (expected = expect(compiled, next); !expected) break;
      laws = std::move(next);
      likelihoods.push_back(expected->log10_likelihood);
      const double objective = objectives.emplace_back(objective_of(*expected, laws));
      if (options_.tolerance > 0 && objective - std::exchange(before, objective) < least_gain)
        stop = Stop::precision;
      if (options_.progress)
        options_.progress(start, static_cast<int>(objectives.size()), likelihoods.back());
    }
    if (objectives.empty()) return;
    result_.starts.push_back(objectives.back());
    if (start > 0 && objectives.back() <= result_.log10_objectives.back()) return;
    result_.model = with_tables(model_, laws.tables());
    result_.status = Status::exact;
    result_.log10_likelihoods = std::move(likelihoods);
    result_.log10_objectives = std::move(objectives);
    result_.stop = stop;
  }

  void add_warnings() {
    std::vector<std::string>& warnings = result_.warnings;
    if (result_.status == Status::estimate) {
      warnings.emplace_back(
          "no exact program fits some cases, so their counts and likelihoods were sampled, and an "
          "iteration may lose by chance");
    }
    if (!doubt_.empty()) warnings.push_back(doubt_);
    if (result_.status == Status::unknown) return;
    if (ending_) {
      warnings.emplace_back(
          "the run was stopped before the fit had ended; this is the best so far");
    } else if (result_.stop == Stop::steps && !options_.iterations && options_.tolerance > 0) {
      warnings.push_back(
          fmt::format("the likelihood was still rising after {} iterations", default_iterations));
    }
  }

  const Model& model_;
  const FitOptions& options_;
  Deadline deadline_;
  Laws own_;
  DistinctCases data_;
  Fitted result_;
  std::optional<Stop> ending_;
  bool is_sampled_ = false;
  std::string doubt_;  // the first
};

}  // namespace

Fitted fit(const Model& model, std::span<const Evidence> cases, const FitOptions& options) {
  const StandardArithmetic arithmetic;
  validate(options.run);
  require(options.iterations.value_or(1) >= 1, "the number of iterations must be 1 or more");
  require(options.restarts >= 0, "the number of restarts must be 0 or more");
  require(is_valid_entry(options.pseudo_count), "the pseudo-count must be 0 or more");
  require(is_valid_entry(options.tolerance), "the tolerance must be 0 or more");
  require(!is_projected(model), "a projected model cannot be fitted");
  inquiry_for(model, cases, {.expected_counts = true, .weights = options.weights});
  // The links of a noisy-MAX node are no part of the network, so its whole table is fitted.
  const std::optional<Model> whole =
      model.clauses().empty() ? without_random_links(model, ", which fit needs") : std::nullopt;
  Fitted fitted = Fitting(whole ? *whole : model, cases, options).run();
  if (whole) {
    fitted.warnings.emplace_back(
        "each large noisy-MAX node was fitted as a whole table, which has far more entries to "
        "learn");
  }
  return fitted;
}

}  // namespace reckon
