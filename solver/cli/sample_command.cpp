#include "cli/sample_command.hpp"

#include "cli/counting.hpp"
#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
#include "count/drawing.hpp"
#include "system/run_limits.hpp"

namespace reckon {

SampleCall::SampleCall(Arguments arguments, std::function<void(const Sample&)> take)
    : Call(std::move(arguments)), take_(std::move(take)) {
  arguments_.count.options.task = Task::marginals;  // it takes targets as that does
}

void SampleCall::run() {
  constexpr std::uint64_t draws_per_showing = 64;
  require(arguments_.count.options.samples.has_value(), "--samples is required");
  inputs_ = read_inputs(arguments_, arguments_.run.seconds);
  require(inputs_.cases.size() == 1, "sample needs an evidence file with one case");
  facts_.warnings = inputs_.warnings;
  variables_ = drawn_variables(*inputs_.model, inputs_.targets);
  const Options options = options_of(arguments_, inputs_);

  std::optional<DrawsCsv> csv;
  if (!is_standard_output(arguments_.output)) {
    file_.emplace(arguments_.output);
    csv.emplace(*inputs_.model, variables_);
  }
  ProgressLine line(arguments_.quiet);
  std::uint64_t drawn = 0;
  const auto take = [&](const Sample& draw) {
    if (csv) write_during_run(arguments_, *file_, csv->text_of(draw));
    if (take_) take_(draw);
    if (++drawn % draws_per_showing == 0 && line.is_shown()) line.show(counted(drawn, "draw"));
  };
  summary_ = draw_samples(*inputs_.model, inputs_.cases.front(), options, take,
                          {arguments_.supplied.programs.get(), arguments_.supplied.new_tables()});
  close(summary_.stop);
}

void SampleCall::write_json(const Write& write) const {
  write_counts_json({{{summary_}}, *inputs_.model, Task::probability, {}}, facts_, write);
}

Page SampleCall::page() const { return draws_page(input_name(arguments_), summary_, facts_); }

std::vector<std::string> SampleCall::warnings() const {
  std::vector<std::string> all = facts_.warnings;
  all.insert(all.end(), summary_.warnings.begin(), summary_.warnings.end());
  return all;
}

std::string SampleCall::shortfall() const {
  if (summary_.status == Status::impossible)
    return "the evidence is impossible, so there is no posterior to draw from";
  return summary_.samples > 0 ? "" : "no draw with weight was found within the limits";
}

void SampleCall::save_output() {
  if (file_ && summary_.samples > 0) file_->commit();
}

ExitStatus sample_command(const Arguments& given) {
  if (!is_standard_output(given.output)) {
    SampleCall call(given, {});
    call.run();
    return deliver(call);
  }
  require(!given.json, "--json needs --output");
  Arguments arguments = given;
  arguments.quiet |= output_goes_to_terminal();  // the line would be drawn among the rows
  std::optional<SampleCall> call;
  try {
    print_pieces([&](const Write& write) {
      std::optional<DrawsCsv> csv;
      call.emplace(arguments, [&](const Sample& draw) {
        if (!csv) csv.emplace(*call->model(), call->variables());
        write(csv->text_of(draw));
      });
      call->run();
    });
  } catch (const Expired&) {
    return exit_status({}, true, unread_in_time);
  }
  return deliver(*call, [&] {
    const Summary& summary = call->summary();
    if (summary.status == Status::estimate) {
      print_error(fmt::format("the draws are weighted, with an effective sample size of {:.1f}",
                              summary.ess.value_or(0)));
    }
    print_warnings(call->warnings());
  });
}

}  // namespace reckon
