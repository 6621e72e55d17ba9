#include "count/drawing.hpp"

#include <fmt/format.h>

#include "core/vector_math.hpp"
#include "count/estimation.hpp"
#include "count/limits.hpp"
#include "count/strategy.hpp"
#include "system/machine.hpp"
#include "system/processor.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

// With no time limit, a plan may take this much work. So may even weights, if the draws are many.
constexpr double untimed_work = 20 * nominal_work_rate;
constexpr double least_untimed_work = 2 * nominal_work_rate;
constexpr double untimed_work_per_draw = 0.02 * nominal_work_rate;

// A batch's draws, with only the columns that are wanted.
class DrawRows {
 public:
  explicit DrawRows(std::span<const int> columns) : columns_(columns) {}

  void add(std::span<const int> all) {
    for (const int v : columns_) cells_.push_back(all[v]);
  }
  [[nodiscard]] std::span<const int> operator[](std::size_t row) const {
    return std::span(cells_).subspan(row * columns_.size(), columns_.size());
  }

 private:
  std::span<const int> columns_;
  std::vector<int> cells_;
};

class Drawing {
 public:
  Drawing(const Model& model, const Evidence& evidence, const Options& options, Budget budget,
          const DrawRequest& request, const TakeSample& take)
      : model_(model),
        evidence_(evidence),
        columns_(request.columns),
        planned_(static_cast<double>(request.count)),
        wanted_(request.fills_time ? endless : request.count),
        for_z_{.confidence = options.confidence, .run = options.run},
        budget_(std::move(budget)),
        answer_(for_z_, budget_),
        take_(take) {
    budget_.work_per_sample = untimed_work / planned_;
    if (budget_.deadline.remaining() != infinity) budget_.samples.reset();
  }

  Summary run() {
    answer_.add(find_until_stopped([&](Findings& /*only_why_it_stopped*/) {
      if (!draw_exactly()) draw_with_weights();
    }));
    return finish();
  }

  Summary run(const Compiled& program, const Inquiry& inquiry) {
    answer_.add(find_until_stopped([&](Findings& /*only_why_it_stopped*/) {
      const auto [log_z, draws] = program.drawable(inquiry, budget_);
      take_exact(log_z, draws, {program.report(inquiry, program.price(inquiry, budget_.bytes))});
    }));
    return finish();
  }

 private:
  static constexpr std::uint64_t endless = std::uint64_t{1} << 62;

  // A batch and those that wait to be merged must stay small beside the memory.
  [[nodiscard]] std::uint64_t most_draws_per_batch() const {
    constexpr double ample_bytes = 4 << 20;
    constexpr double share = 1.0 / 64;
    const double bytes = std::min(ample_bytes, share * budget_.bytes);
    return 1 + static_cast<std::uint64_t>(bytes) / (sizeof(int) * (columns_.size() + 2));
  }

  // Returns whether nothing is left to try.
  bool draw_exactly() {
    // A projection has no other draws, so slow ones are better than none.
    Reach reach = is_projected(model_) ? Reach{.search_share = 1} : Reach{.draws = planned_};
    // Draws that fill the time come after a program was sought, and need most of it.
    constexpr double second_share = 0.2;
    if (wanted_ == endless && !is_projected(model_))
      reach.plan_share = reach.search_share = second_share;
    Answer counted(for_z_, budget_);
    const std::optional<ExactDraws> draws =
        find_exact_draws(model_, evidence_, reach, budget_, counted);
    const std::optional<double> log_z = counted.exact_log_z();
    if (!draws && log_z != log_zero) {
      budget_.deadline.check();
      answer_.add({.exact_log_z = log_z});
      if (!is_projected(model_)) return false;
      answer_.add(
          {.stop = budget_.repeatable() ? Stop::samples : Stop::time,
           .warnings = {"a projected formula is drawn from only once search has counted it: "
                        "give a longer time limit"}});
      return true;
    }
    take_exact(log_z.value(), draws, counted.finish().decisions);
    return true;
  }

  void take_exact(double log_z, const std::optional<ExactDraws>& source,
                  std::vector<std::string> decisions) {
    answer_.add({.exact = Counted{log_z},
                 .settings = Settings{Method::draw},
                 .decisions = std::move(decisions)});
    if (!source) return;
    const ExactDraws& draws = *source;
    const std::uint64_t size = draws.batch_size(model_.variables().size(), budget_.bytes);
    const BatchRun run{budget_.seed_for(Purpose::batches), draws.workers, budget_.deadline,
                       (wanted_ - 1) / size + 1};
    run_batches(run, [&](Batch& batch) -> MergeBatch {
      const std::uint64_t count = std::min(size, wanted_ - batch.index * size);
      DrawRows rows(columns_);
      for (const std::vector<int>& values : draws.draw(count, batch)) rows.add(values);
      return [this, rows = std::move(rows), count] {
        for (std::size_t row = 0; row < count; ++row) take_({rows[row], std::nullopt});
        drawn_ += count;
        return true;
      };
    });
  }

  void draw_with_weights() {
    constexpr double margin = 0.5;  // of the time left, for work that is miscounted
    budget_.work_per_sample =
        std::clamp(untimed_work_per_draw * planned_, least_untimed_work, untimed_work) / planned_;
    Subproblem problem = simplified(observed(model_, evidence_, budget_.deadline),
                                    Simplification::drawable, budget_.deadline);
    const Tape tape = problem.tape;
    answer_.add({.decisions = {"no exact count fits the limits, so the draws are weighted"}});
    Scheduler scheduler = budget_.scheduler(budget_.work_left());
    Estimation estimation(std::move(problem),
                          {.options = {Task::marginals}, .splits = false, .samples = false},
                          budget_, scheduler, answer_);
    if (scheduler.run([&] { return answer_.is_final(); })) return;
    const std::optional<Drawer> drawer =
        estimation.drawer(margin * budget_.sampling_work_left() / planned_);
    if (!drawer) return;
    Findings found = take_weighted(tape, *drawer);
    estimation.review(found.batches.value());
    answer_.add(std::move(found));
  }

  Findings take_weighted(const Tape& tape, const Drawer& drawer) {
    constexpr double work_per_batch = 1e8;        // against the cost of handing one out
    constexpr std::uint64_t fewest_batches = 32;  // for the doubts about their mean
    const std::uint64_t size = std::max<std::uint64_t>(
        1,
        std::min({static_cast<std::uint64_t>(work_per_batch / drawer.work_per_draw),
                  static_cast<std::uint64_t>(planned_) / fewest_batches, most_draws_per_batch()}));
    Findings found;
    Batches& batches = found.batches.emplace();
    double fruitless_work = 0;
    const BatchRun run{budget_.seed_for(Purpose::batches), drawer.workers, budget_.deadline};
    run_batches(run, [&](Batch& batch) -> MergeBatch {
      DrawRows rows(columns_);
      std::vector<double> logs;  // of the draws with weight
      std::uint64_t tries = 0;
      for (std::vector<WeightedDraw> some; tries < size; tries += std::exchange(some, {}).size()) {
        drawer.add(batch, some);
        for (const WeightedDraw& one : some) {
          if (one.log_weight == log_zero) continue;
          logs.push_back(one.log_weight);
          rows.add(tape.values(one.values, &batch.random));
        }
      }
      return [&, rows = std::move(rows), logs = std::move(logs), tries] {
        const auto count = static_cast<double>(tries);
        batches.add({logs.empty() ? log_zero : log_sum(logs) - std::log(count)}, tries);
        for (std::size_t i = 0; i < logs.size() && drawn_ < wanted_; ++i)
          give(rows[i], logs[i], batches.tally.mean().log_mean());
        fruitless_work = logs.empty() ? fruitless_work + count * drawer.work_per_draw : 0;
        if (budget_.repeatable() && fruitless_work > untimed_work) found.stop = Stop::samples;
        return drawn_ < wanted_ && !found.stop;
      };
    });
    return found;
  }

  // A draw cannot wait for the later ones, so the first estimate of Z sets the scale for all.
  void give(std::span<const int> values, double log_weight, double log_z) {
    constexpr double widest =
        690;  // a double's range; one draw then outweighs all before it anyway
    if (drawn_++ == 0) log_scale_ = log_z;
    const double log_ratio = std::clamp(log_weight - log_scale_, -widest, widest);
    weights_.add(log_ratio, 1);
    take_({values, std::exp(log_ratio)});
  }

  [[nodiscard]] Summary finish() const {
    // With fewer, the effective sample size is itself a poor estimate, and most likely too high.
    constexpr double least_ess = 100;
    constexpr double least_share = 0.1;
    Summary summary = answer_.finish();
    if (summary.status == Status::impossible) return summary;
    const auto count = static_cast<double>(drawn_);
    summary.samples = drawn_;
    summary.ess = weights_.count() > 0 ? weights_.effective_count() : count;
    if (drawn_ == wanted_) {
      summary.stop = Stop::samples;
    } else if (summary.stop == Stop::solved) {
      summary.stop = stop_for(budget_.deadline);
    }
    if (drawn_ == 0) {
      summary.status = Status::unknown;
      summary.ess.reset();
      return summary;
    }
    if (drawn_ < wanted_ && wanted_ != endless) {
      summary.warnings.push_back(
          fmt::format("only {} of the {} draws were made within the limits", drawn_, wanted_));
    }
    if (wanted_ == endless && count < least_ess) {
      summary.warnings.push_back(fmt::format("only {} draws were made within the limits", drawn_));
    }
    if (*summary.ess <
        std::max(std::min(least_ess, count / 2), least_share * std::min(count, planned_))) {
      summary.warnings.push_back(fmt::format(
          "the weights are uneven: these {} draws are worth {:.3g} exact ones or fewer, and may "
          "miss whole regions of the posterior",
          drawn_, *summary.ess));
    }
    return summary;
  }

  const Model& model_;
  const Evidence& evidence_;
  std::vector<int> columns_;
  double planned_;
  std::uint64_t wanted_, drawn_ = 0;
  Options for_z_;
  Budget budget_;
  Answer answer_;
  const TakeSample& take_;
  LogMean weights_;
  double log_scale_ = 0;
};

}  // namespace

Summary draw_within(const Model& model, const Evidence& evidence, const Options& options,
                    const Budget& budget, const DrawRequest& request, const TakeSample& take) {
  return Drawing(model, evidence, options, budget, request, take).run();
}

Summary draw_samples(const Model& model, const Evidence& evidence, const Options& given,
                     const TakeSample& take, const Reuse& reuse) {
  const StandardArithmetic arithmetic;
  require(given.samples.has_value(), "the number of samples must be given");
  const Options options{.samples = given.samples,
                        .confidence = given.confidence,
                        .run = given.run,
                        .likelihoods = given.likelihoods};
  validate(options);
  if (reuse.programs != nullptr) reuse.programs->check(reuse.tables);
  Inquiry inquiry = inquiry_for(model, {&evidence, 1}, options);
  inquiry.question.draws = true;
  inquiry.tables = reuse.tables;
  const DrawRequest request{drawn_variables(model, given.targets), options.samples.value()};
  require(!is_projected(model) || !request.columns.empty(),
          "the projection shows no variable, so there is nothing to draw");
  std::vector<std::string> warnings;
  Budget budget = lean_budget_for(model, options, 0, warnings);
  SharedProgram program;
  find_until_stopped([&](Findings& /*none*/) {
    program = reuse.programs != nullptr
                  ? reuse.programs->program_for(inquiry, budget, Method::automatic, false)
                  : compile_at_once(model, inquiry, budget);
  });
  std::optional<Model> changed;
  if (!program) {
    reserve_copies(model, options, budget, warnings);
    if (!reuse.tables.empty() || !options.likelihoods.empty())
      changed = with_likelihoods(with_tables(model, reuse.tables), options.likelihoods);
  }
  Summary summary;
  with_threads(budget.threads, [&] {
    Drawing drawing(changed ? *changed : model, evidence, options, budget, request, take);
    summary = program ? drawing.run(*program, inquiry) : drawing.run();
  });
  summary.warnings.insert(summary.warnings.begin(), warnings.begin(), warnings.end());
  return summary;
}

Summary sample(const Model& model, const Evidence& evidence, const Options& options,
               const TakeSample& take) {
  return draw_samples(model, evidence, options, take);
}

}  // namespace reckon
