#include <fmt/format.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
#include "count/limits.hpp"
#include "io/formats.hpp"
#include "io/models/model_formats.hpp"
#include "io/models/observations.hpp"
#include "io/networks/network_formats.hpp"
#include "model/validation.hpp"
#include "reckon/errors.hpp"
#include "system/run_limits.hpp"
#include "system/signals.hpp"

namespace reckon {
namespace {

std::optional<std::string> evidence_beside(const std::string& model) {
  std::filesystem::path plain = model;
  const std::string ending = plain.extension().string();
  const bool is_packed = ending == ".gz" || ending == ".xz" || ending == ".zst" || ending == ".bz2";
  if (is_packed) plain.replace_extension();
  for (const std::string& path : {model + ".evid", plain.string() + ".evid",
                                  plain.string() + ".evid" + (is_packed ? ending : ".gz")}) {
    std::error_code ignored;
    if (std::filesystem::exists(path, ignored)) return path;
  }
  return std::nullopt;
}

std::shared_ptr<const Model> model_from(const Arguments& arguments, const ReadOptions& reading,
                                        const Deadline& deadline) {
  const CountArguments& count = arguments.count;
  require(!count.colors || !count.independent_sets,
          "give --colors or --independent-sets, not both");
  if (count.colors || count.independent_sets) {
    const auto network = network_from(arguments, reading, deadline);
    return std::make_shared<Model>(count.colors ? colorings(*network, *count.colors)
                                                : independent_sets(*network));
  }
  require(reading.columns.empty() && !reading.two_mode && !reading.missing,
          "--columns, --two-mode and --missing are for a network, with --colors or "
          "--independent-sets");
  const std::shared_ptr<const Model>& supplied = arguments.supplied.model;
  if (supplied && !count.shows_aliases) return supplied;
  const auto read = [&] {
    TextSource source(arguments.input, reading, deadline);
    return read_model(source, reading.format);
  };
  const auto model = std::make_shared<Model>(supplied ? Model(*supplied) : read());
  if (count.shows_aliases) model->use_aliases();
  return model;
}

void check_query_options(const Arguments& arguments) {
  const CountArguments& count = arguments.count;
  const Task task = count.options.task;
  const bool has_targets = !count.targets.empty() || !arguments.supplied.targets.empty();
  const bool has_query = !count.query.empty() || has_targets;
  require(count.query.empty() || !has_targets, "give --query or --target, not both");
  require(has_query || task != Task::mmap,
          "the task MMAP needs its variables: give --query FILE or --target NAME,...");
  require(count.query.empty() || task == Task::mmap, "--query is for the task MMAP");
  require(!has_targets || task == Task::mmap || task == Task::marginals,
          "--target is for the tasks MAR and MMAP");
  require(!count.options.joint || (has_targets && task == Task::marginals),
          "--joint needs --task MAR and --target NAME,...");
}

// The program writes each block's answers and forgets them. A host program keeps them all.
CaseTableBuilder::Room room_for_cases(const Arguments& arguments, const Inputs& inputs) {
  constexpr double share_of_memory = 0.25;  // the rest is for the plan's tables
  constexpr double ample_bytes = 64 << 20;  // planning anew for so many costs little
  const Options& options = arguments.count.options;
  const double memory = memory_limit(arguments.run);
  return {arguments.has_host() ? memory : std::min(share_of_memory * memory, ample_bytes),
          answer_bytes(*inputs.model, options.task, inputs.targets, options.joint)};
}

// -1 unless the text is a whole number from 0 to below `count`.
int index_in(std::string_view text, int count) {
  return find_equal_number(text, {count}).value_or(-1);
}

// Reads what is asked of the model.
class QuestionReader {
 public:
  QuestionReader(const Arguments& arguments, const Model& model, const ReadOptions& reading,
                 const Deadline& deadline)
      : count_(arguments.count),
        supplied_(arguments.supplied),
        model_(model),
        reading_(reading),
        deadline_(deadline) {}

  [[nodiscard]] std::vector<Evidence> cases() const {
    std::vector<Evidence> all(1);
    if (!count_.evidence.empty()) {
      TextSource source(count_.evidence, reading_, deadline_);
      all = read_uai_evidence(source, model_);
    }
    Evidence observed;
    for (const std::string& text : count_.observe)
      append(observed, parse_observations(text, model_));
    for (const auto& [name, state] : supplied_.observations)
      observed.push_back(observation(variable(name), state));
    const auto whole = [&](std::size_t i) {
      return Supplied::Key(std::to_string(supplied_.whole_observations[i]), true);
    };
    for (std::size_t i = 0; i + 1 < supplied_.whole_observations.size(); i += 2)
      observed.push_back(observation(variable(whole(i)), whole(i + 1)));
    for (Evidence& evidence : all) append(evidence, observed);
    return all;
  }

  [[nodiscard]] CaseTable table(const Evidence& common, CaseTableBuilder::Room room) const {
    const CaseRules rules{count_.weights, supplied_.may_observe_nothing};
    if (!supplied_.cases) {
      TextSource source(count_.cases, reading_, deadline_);
      return read_case_table(source, model_, common, room, rules);
    }
    CaseTableBuilder builder(model_, common, deadline_, room, rules);
    supplied_.cases(builder);
    CaseTable table = builder.finish();
    if (const std::optional<std::string> note = table.note()) reading_.warn(*note);
    return table;
  }

  [[nodiscard]] std::vector<int> targets() const {
    if (!count_.query.empty()) {
      TextSource source(count_.query, reading_, deadline_);
      return read_query(source, model_);
    }
    std::vector<int> all;
    for (const std::string& text : count_.targets) {
      const std::vector<int> more = parse_targets(text, model_);
      require(!more.empty(), "--target must name a variable");
      append(all, more);
    }
    for (const Supplied::Key& name : supplied_.targets) all.push_back(variable(name));
    return all;
  }

  [[nodiscard]] std::vector<Likelihood> likelihoods(std::size_t cases) const {
    std::vector<Likelihood> all;
    for (const std::string& text : count_.likelihoods)
      all.push_back(parse_likelihood(text, model_));
    for (auto& [name, given, states] : supplied_.likelihoods) {
      Likelihood& added = all.emplace_back(std::move(given));
      added.variable = variable(name);
      if (states.empty()) continue;
      if (const Fault fault = likelihood_fault(model_, added, cases)) throw UsageError(*fault);
      const std::vector<double> by_label = added.weights;
      std::vector<bool> is_set(model_.variables()[added.variable].size, false);
      require(states.size() == is_set.size(),
              fmt::format("the likelihood of {} must name each of its states", quote(name.first)));
      for (std::size_t i = 0; i < states.size(); ++i) {
        const int value = observation(added.variable, states[i]).value;
        require(!is_set[value],
                fmt::format("the likelihood of {} names a state twice", quote(name.first)));
        is_set[value] = true;
        for (std::size_t row = 0; row < by_label.size(); row += states.size())
          added.weights[row + value] = by_label[row + i];
      }
    }
    return all;
  }

 private:
  [[nodiscard]] int variable(const Supplied::Key& key) const {
    if (!key.second || !supplied_.has_indices)
      return (names_ ? *names_ : names_.emplace(model_)).find(key.first);
    const int index = index_in(key.first, static_cast<int>(model_.variables().size()));
    require(index >= 0, fmt::format("the model has no variable with the index {}", key.first));
    return index;
  }

  // A program's whole number may be an index, as in an assignment, or the state of that name.
  [[nodiscard]] Observation observation(int v, const Supplied::Key& state) const {
    const auto& [text, is_whole] = state;
    const Variable& own = model_.variables()[v];
    const int index = is_whole ? index_in(text, own.size) : -1;
    if (is_whole && supplied_.has_indices) {
      require(index >= 0, fmt::format("{} has no state with the index {}",
                                      quote(name_or_index(model_, v)), text));
      return {v, index};
    }
    const int equal = index < 0 ? -1 : find_equal_number(text, own).value_or(-1);
    if (equal < 0) return {v, state_called(text, model_, v)};
    require(equal == index || supplied_.numbered.contains(v),
            fmt::format("for {}, {} may be the state {} or the index of {}: give the state as "
                        "text, or indices=True",
                        quote(name_or_index(model_, v)), text, quote(state_or_index(own, equal)),
                        quote(state_or_index(own, index))));
    return {v, equal};
  }

  template <class Item>
  static void append(std::vector<Item>& items, const std::vector<Item>& more) {
    items.insert(items.end(), more.begin(), more.end());
  }

  const CountArguments& count_;
  const Supplied& supplied_;
  const Model& model_;
  mutable std::optional<VariableNames> names_;  // made when first needed, as there may be millions
  const ReadOptions& reading_;
  const Deadline& deadline_;
};

}  // namespace

std::string input_name(const Arguments& arguments) {
  return std::filesystem::path(arguments.input).filename().string();
}

ReadOptions read_options(const Arguments& arguments, std::vector<std::string>& warnings) {
  return {
      arguments.format,   [&warnings](std::string text) { warnings.push_back(std::move(text)); },
      arguments.dialect,  arguments.columns,
      arguments.two_mode, arguments.missing,
      arguments.encoding, arguments.uses_findings};
}

TextSource open_input(const Arguments& arguments, const std::string& name,
                      const ReadOptions& reading, const Deadline& deadline) {
  const auto& files = arguments.supplied.files;
  const auto found = files.find(name);
  if (found == files.end()) return TextSource(name, reading, deadline);
  ReadOptions as_utf8 = reading;
  as_utf8.encoding.clear();
  return {name, bytes_of(found->second), as_utf8, deadline};
}

std::shared_ptr<const Network> network_from(const Arguments& arguments, const ReadOptions& reading,
                                            const Deadline& deadline,
                                            std::vector<std::string>* columns_taken) {
  const std::shared_ptr<const Network>& supplied = arguments.supplied.network;
  const std::string& attributes = arguments.walk.attributes;
  require(!supplied || (reading.columns.empty() && !reading.two_mode),
          "--columns and --two-mode are for a file or a frame");
  if (supplied && attributes.empty() && !reading.missing) return supplied;
  const auto read = [&] {
    TextSource edges = open_input(arguments, arguments.input, reading, deadline);
    Network network = read_network(edges, reading.format);
    if (columns_taken != nullptr) *columns_taken = edges.columns_taken;
    return network;
  };
  auto network = std::make_shared<Network>(supplied ? Network(*supplied) : read());
  if (reading.missing) network->set_missing(*reading.missing);
  if (!attributes.empty()) {
    TextSource table = open_input(arguments, attributes, reading, deadline);
    read_attributes(table, *network);
  }
  return network;
}

RunOptions remaining_run(const Arguments& arguments, std::optional<double> limit) {
  RunOptions run = arguments.run;
  if (!arguments.has_host()) run.interrupt = catch_signals();
  if (limit) run.seconds = std::max(*limit - arguments.started.seconds(), 1e-6);
  return run;
}

Ask ask_by(const Arguments& arguments, const std::string& command, const RunOptions& run,
           Listening listening) {
  if (arguments.supplied.ask) return arguments.supplied.ask;
  const auto process = std::make_shared<ChildProcess>(
      command, arguments.timeout, deadline_for(run.seconds, run), std::move(listening));
  return [process](std::string_view line) { return process->ask(line); };
}

Deadline reading_deadline(const Arguments& arguments, std::optional<double> seconds) {
  constexpr double shortest = 0.1;  // so that a small file is read, and checked, under any limit
  return {std::max(seconds.value_or(infinity) - arguments.started.seconds(), shortest),
          arguments.run.interrupt};
}

void refuse_projection(const Arguments& arguments, const Model& model, std::string_view why) {
  if (is_projected(model))
    throw InputError(fmt::format("{}: the count is projected, and {}", arguments.input, why));
}

ExitStatus run_command(const Arguments& arguments) {
  try {
    return arguments.command(arguments);
  } catch (const Expired&) {
    return report_unread(arguments);
  }
}

Inputs read_inputs(const Arguments& arguments, std::optional<double> seconds) {
  const CountArguments& count = arguments.count;
  validate(count.options);
  check_query_options(arguments);
  require(count.weights.empty() || !count.cases.empty(), "--weights names a column of --cases");
  const std::vector<std::string> files{arguments.input, count.evidence, count.query, count.cases};
  require(std::ranges::count(files, "-") <= 1, "only one file can come from standard input");
  if (!arguments.is_silent) check_outputs({arguments.output, arguments.report}, files);
  Inputs inputs;
  const ReadOptions reading = read_options(arguments, inputs.warnings);
  const Deadline deadline = reading_deadline(arguments, seconds);
  inputs.model = model_from(arguments, reading, deadline);
  if (count.evidence.empty() && !arguments.supplied.model) {
    if (const auto path = evidence_beside(arguments.input)) {
      inputs.warnings.push_back(
          fmt::format("{} exists but was not read: name it after the model to use it", *path));
    }
  }
  const QuestionReader question(arguments, *inputs.model, reading, deadline);
  inputs.cases = question.cases();
  inputs.targets = question.targets();
  if (!count.cases.empty()) {
    require(inputs.cases.size() == 1, "with --cases, the evidence file must have one case");
    const CaseTableBuilder::Room room = room_for_cases(arguments, inputs);
    inputs.cases = inputs.table.emplace(question.table(inputs.cases.front(), room)).cases();
    require(inputs.table->is_last_block() || !arguments.has_host(),
            "the answers to so many cases do not fit the memory: give them in parts, or to the "
            "command, which streams them");
  }
  inputs.likelihoods = question.likelihoods(inputs.cases.size());
  inputs.weights =
      count.weights.empty() ? arguments.supplied.weights : inputs.table.value().weights();
  if (arguments.count.options.task == Task::mmap && inputs.targets.empty())
    inputs.warnings.emplace_back("the query has no variable, so the weight is Z");
  return inputs;
}

}  // namespace reckon
