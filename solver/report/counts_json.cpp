// The JSON of `solve`, `bound` and `sample`. It is written as text, since a tree of values for
// thousands of cases would take many times as long as their answers.
#include <algorithm>
#include <cmath>

#include "model/factors.hpp"
#include "report/escape.hpp"
#include "report/json_line.hpp"
#include "report/names.hpp"
#include "report/reports.hpp"

namespace reckon {
namespace {

// Appends values with commas between them.
class JsonText {
 public:
  void open(char bracket) { raw({&bracket, 1}); }
  void close(char bracket) { text += bracket; }
  /// A value, or a key with its colon, that is JSON already.
  void raw(std::string_view json) {
    if (!text.empty() && text.back() != ':' && text.back() != '{' && text.back() != '[')
      text += ',';
    text += json;
  }
  void key(std::string_view plain) {
    raw("\"");
    (text += plain) += "\":";
  }

  void add(std::string_view string) {
    const auto is_plain = [](char c) { return c >= ' ' && c < 0x7f && c != '"' && c != '\\'; };
    if (!std::ranges::all_of(string, is_plain))
      return raw(with_controls_escaped(json_line(string)));
    raw("\"");
    (text += string) += '"';
  }
  void add(double number) {
    if (!std::isfinite(number)) return raw("null");
    raw({});
    append_number(text, number);
    if (number == std::floor(number) && std::abs(number) < 1e16) text += ".0";
  }
  void add(std::integral auto number) { raw(std::to_string(number)); }
  void add(bool flag) { raw(flag ? "true" : "false"); }
  template <class Value>
  void add(const std::optional<Value>& value) {
    value ? add(*value) : raw("null");
  }
  template <class Value>
  void add(const std::vector<Value>& values) {
    open('[');
    for (const Value& value : values) {
      add(value);
      pass_on_if_long();
    }
    close(']');
  }
  void add(std::string_view name, const auto& value) {
    key(name);
    add(value);
  }

  /// Keeps the last character, which says whether a comma comes next.
  void pass_on_if_long() {
    if (!write || text.size() < 1 << 16) return;
    write(std::string_view(text).substr(0, text.size() - 1));
    text.erase(0, text.size() - 1);
  }

  Write write{};
  std::string text{};
};

std::string as_json(std::string_view string) {
  JsonText json;
  json.add(string);
  return json.text;
}

void add_nested(std::span<const double> values, std::span<const std::size_t> shape,
                JsonText& json) {
  if (shape.empty()) return json.add(values[0]);
  json.open('[');
  for (std::size_t i = 0; i < shape[0]; ++i) {
    const std::size_t length = values.size() / shape[0];
    add_nested(values.subspan(i * length, length), shape.subspan(1), json);
    json.pass_on_if_long();
  }
  json.close(']');
}

void add_expected_counts(const Counts& counts, JsonText& json) {
  if (!counts.has_expected_counts || counts.json_omits_arrays) return;
  json.key("expected_counts");
  if (counts.expected_counts.empty() && counts.model.table_count() > 0) return json.raw("null");
  json.open('[');
  int number = 0;
  for (const Model::Table& table : counts.model.tables()) {
    for (; number < table.number; ++number) json.raw("null");
    add_nested(counts.expected_counts[number++], table_shape(counts.model, table), json);
  }
  for (; number < counts.model.table_count(); ++number) json.raw("null");
  json.close(']');
}

class CaseWriter {
 public:
  explicit CaseWriter(const Counts& counts) : counts_(counts) {
    if (!lists_marginals() && !seeks_assignment(counts.task)) return;
    NameTable seen;
    for (const int v : counts.variables) {
      const std::string name = name_or_index(counts.model, v);
      const std::size_t before = seen.size();
      keys_.push_back(seen.add(name) < before ? "" : as_json(name) + ':');
      const Variable& variable = counts.model.variables()[v];
      std::vector<std::string>& states = state_keys_.emplace_back();
      for (const std::string& state : variable.states) states.push_back(as_json(state) + ':');
    }
  }

  /// Leaves the object open, for the facts of the run.
  void add_answer(std::size_t index, JsonText& json) {
    const Summary& summary = counts_.cases[index];
    json.open('{');
    json.add("status", name_of(summary.status));
    json.add("log10_z", summary.log10_z);
    json.add("log10_lower", summary.log10_lower);
    json.add("log10_upper", summary.log10_upper);
    json.add("log10_floor", summary.log10_floor);
    json.add("count", summary.count);
    json.add("confidence", summary.confidence);
    json.add("log10_std_error", summary.log10_std_error);
    json.add("ess", summary.ess);
    json.add("tail_index", summary.tail_index);
    json.add("method", name_of(summary.method));
    json.add("proposal",
             summary.proposal ? std::optional(name_of(*summary.proposal)) : std::nullopt);
    json.add("w", summary.w);
    json.add("ibound", summary.ibound);
    json.add("samples", summary.samples);
    json.add("batches", summary.batches);
    json.add("decisions", summary.decisions);
    if (summary.bounds) add_bounds(*summary.bounds, json);
    if (seeks_assignment(counts_.task)) add_assignment(summary, json);
    if (lists_marginals()) add_marginals(summary, json);
    if (!summary.marginal_std_errors.empty())
      json.add("marginal_std_errors", summary.marginal_std_errors);
    if (counts_.has_joint) add_joint(summary, json);
    if (counts_.table != nullptr) add_carried(index, json);
  }

  void add_case(std::size_t index, JsonText& json) {
    const Summary& summary = counts_.cases[index];
    add_answer(index, json);
    close_with({summary.seconds, summary.seed, summary.stop, summary.warnings}, json);
  }

  static void close_with(const RunFacts& run, JsonText& json) {
    json.add("seconds", run.seconds);
    json.add("seed", run.seed);
    json.add("stop", name_of(run.stop));
    json.add("warnings", run.warnings);
    json.close('}');
  }

 private:
  [[nodiscard]] bool lists_marginals() const {
    return counts_.task == Task::marginals && !counts_.json_omits_arrays;
  }

  static void add_bounds(const LowerBounds& bounds, JsonText& json) {
    json.key("bounds");
    json.open('{');
    json.add("markov_min", bounds.markov_min);
    json.add("markov_average", bounds.markov_average);
    json.add("martingale", bounds.martingale);
    json.add("betting", bounds.betting);
    json.close('}');
    json.add("runs", bounds.runs);
  }

  void add_assignment(const Summary& summary, JsonText& json) const {
    json.add("log10_weight", summary.log10_weight);
    json.add("weight_is_exact", summary.weight_is_exact);
    if (!summary.log10_weight) return json.raw(R"("assignment":null,"states":null)");
    json.add("assignment", summary.assignment);
    json.key("states");
    json.open('{');
    for (std::size_t i = 0; i < summary.assignment.size(); ++i) {
      if (keys_[i].empty()) continue;
      json.raw(keys_[i]);
      json.add(
          state_or_index(counts_.model.variables()[counts_.variables[i]], summary.assignment[i]));
    }
    json.close('}');
  }

  // Each probability's digits are found once, for both of its places.
  void add_marginals(const Summary& summary, JsonText& json) {
    if (summary.status != Status::exact && summary.status != Status::estimate)
      return json.raw(R"("marginals":null,"posteriors":null)");
    digits_.text.clear();
    json.key("marginals");
    json.open('[');
    for (const std::vector<double>& marginal : summary.marginals) {
      json.open('[');
      for (const double probability : marginal) {
        const std::size_t start = (digits_.text += ':').size();
        digits_.add(probability);
        json.raw(std::string_view(digits_.text).substr(start));
        json.pass_on_if_long();
      }
      json.close(']');
    }
    json.close(']');
    json.key("posteriors");
    json.open('{');
    std::string_view rest = digits_.text += ':';
    for (std::size_t i = 0; i < summary.marginals.size(); ++i) {
      JsonText repeated;
      JsonText& named = keys_[i].empty() ? repeated : json;
      named.raw(keys_[i]);
      named.open('{');
      for (std::size_t x = 0; x < summary.marginals[i].size(); ++x) {
        state_keys_[i].empty() ? named.key(std::to_string(x)) : named.raw(state_keys_[i][x]);
        const std::size_t end = rest.find(':', 1);
        named.text += rest.substr(1, end - 1);
        rest.remove_prefix(end);
        named.pass_on_if_long();
      }
      named.close('}');
    }
    json.close('}');
  }

  void add_joint(const Summary& summary, JsonText& json) const {
    json.key("joint");
    if (summary.joint.empty()) return json.raw("null");
    std::vector<std::string> names;
    for (const int v : counts_.variables) names.push_back(name_or_index(counts_.model, v));
    json.open('{');
    json.add("variables", names);
    json.add("probabilities", summary.joint);
    json.close('}');
  }

  void add_carried(std::size_t index, JsonText& json) const {
    json.key("columns");
    json.open('{');
    for (const CaseColumn& column : counts_.table->columns) {
      if (column.variable || column.is_blank()) continue;
      json.add(column.name);
      json.text += ':';
      json.add(column.texts[column.cells[index]]);
    }
    json.close('}');
  }

  const Counts& counts_;
  std::vector<std::string> keys_;  // by variable; empty where an earlier one has the same name
  std::vector<std::vector<std::string>> state_keys_;
  JsonText digits_;  // with a colon before each number
};

}  // namespace

void write_counts_json(const Counts& counts, const RunFacts& run, const Write& write) {
  if (counts.cases.size() > 1 || counts.table != nullptr) {
    write_cases_json(counts, write);
    return write(json_after_cases(counts, run));
  }
  JsonText json{write};
  RunFacts facts = run;
  const std::vector<std::string>& own = counts.cases.front().warnings;
  facts.warnings.insert(facts.warnings.begin(), own.begin(), own.end());
  CaseWriter(counts).add_answer(0, json);
  add_expected_counts(counts, json);
  CaseWriter::close_with(facts, json);
  write(json.text += '\n');
}

void write_cases_json(const Counts& block, const Write& write) {
  CaseWriter writer(block);
  JsonText json{write};
  write(block.table == nullptr || block.table->first_row == 0 ? R"({"cases":[)" : ",");
  for (std::size_t i = 0; i < block.cases.size(); ++i) {
    writer.add_case(i, json);
    json.pass_on_if_long();
  }
  write(json.text);
}

std::string json_after_cases(const Counts& counts, const RunFacts& run) {
  JsonText json;
  json.close(']');
  add_expected_counts(counts, json);
  CaseWriter::close_with(run, json);
  return json.text + '\n';
}

std::string case_json(const Counts& counts, std::size_t index) {
  JsonText json;
  CaseWriter(counts).add_case(index, json);
  return json.text;
}

}  // namespace reckon
