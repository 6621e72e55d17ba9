// Chooses between a plan and a circuit for a model, and runs the one that it chose. Cases, joints,
// expected counts and a compiled model all come this way, and so does any count that is quick.
#pragma once

#include "count/compiled/circuit_maker.hpp"

namespace reckon {

using SharedProgram = std::shared_ptr<const Compiled>;

/// What simplifying and planning a model costs, however easy it is.
double set_up_work(const Model& model);

/// A plan over the tables as they were given, if the whole inquiry then takes less than simplifying
/// them would. It is null otherwise, at little cost. Throws Expired.
SharedProgram compile_at_once(const Model& model, const Inquiry& inquiry, const Budget& budget);

struct CompileTerms {
  Method method = Method::automatic;
  double share_of_time = 1;  ///< That these cases may take.
  double repeats = 1;        ///< How many such inquiries are expected.
  /// Unless null, is given a search that has not ended, for the caller to go on with.
  std::unique_ptr<CircuitMaker>* unfinished = nullptr;
  /// Unless null, is set where a plan would have been quick enough, but does not fit the memory.
  bool* lacks_only_memory = nullptr;
};

/// An easy plan, else a circuit, else any plan. Null if none fits the budget, or if several cases
/// would be solved sooner one by one. Throws Expired.
SharedProgram compile_program(const Model& model, const Openings& openings, const Inquiry& inquiry,
                              const Budget& budget, const CompileTerms& terms);

/// About what a case takes when it is simplified and planned by itself, with so much `work` to plan
/// for. Throws Expired.
double work_alone(const Model& model, const Inquiry& inquiry, double work, const Budget& budget);

/// Replaces the answers of the cases that it reaches, and may throw Expired. With expected counts
/// it answers all or none.
void answer_by(const Compiled& program, const Inquiry& inquiry, const Options& options,
               const Budget& budget, CaseAnswers& answers,
               const std::function<void(std::size_t)>& progress = {});

/// For an inquiry of one case. Nothing if `compile` gives no program, or the budget ends.
std::optional<Summary> answer_one(const std::function<SharedProgram()>& compile,
                                  const Inquiry& inquiry, const Options& options,
                                  const Budget& budget);

}  // namespace reckon
