// GeNIe's XDSL, with table, deterministic and noisy-MAX nodes.
#include <fmt/format.h>

#include <algorithm>

#include "io/models/bayes_builder.hpp"
#include "io/models/dialect.hpp"
#include "io/models/model_formats.hpp"
#include "io/text/xml.hpp"

namespace reckon {
namespace {

using Values = std::vector<double>;

Values words_as(std::string_view text, const std::function<double(const std::string&)>& convert) {
  Values values;
  for (std::string_view word; !(word = take_word(text)).empty();) {
    values.push_back(convert(std::string(word)));
  }
  return values;
}

// For each row of `a` and then each of `b`, the law of the stronger of two independent effects.
// The first state is the strongest. Only sums and products are taken, so rare states stay exact.
Values stronger_of(std::span<const double> a, std::span<const double> b, std::size_t width) {
  Values result(a.size() * (b.size() / width));
  double* out = result.data();
  for (std::size_t i = 0; i < a.size(); i += width) {
    for (std::size_t j = 0; j < b.size(); j += width, out += width) {
      double weaker_a = 0;
      double weaker_b = 0;
      for (std::size_t state = width; state-- > 0;) {
        out[state] = a[i + state] * (b[j + state] + weaker_b) + weaker_a * b[j + state];
        weaker_a += a[i + state];
        weaker_b += b[j + state];
      }
    }
  }
  return result;
}

// In a comment before the first element.
bool starts_with_agrum_mark(std::string_view head) {
  const std::string start = lower_case(head);
  return start.find("agrum") < start.find("<smile");
}

class XdslReader {
 public:
  explicit XdslReader(TextSource& source)
      : source_(source),
        dialect_(dialect_named(source.options().dialect)),
        has_agrum_marks_(starts_with_agrum_mark(source.head())),
        xml_(source, "smile"),
        builder_(source) {
    const Xml::Element editor = child(child(xml_.root(), "extensions"), "genie");
    has_agrum_marks_ |= lower_case(attribute(editor, "app")).find("agrum") != std::string::npos;
  }

  Model read() {
    if (const Xml::Element dynamic = child(xml_.root(), "dynamic")) {
      xml_.fail(dynamic, "dynamic networks are not supported: unroll it first");
    }
    std::vector<Xml::Element> nodes;
    for (const Xml::Element element : xml_.only_child(xml_.root(), "nodes")) {
      if (element.type() == pugi::node_element) declare(nodes.emplace_back(element));
    }
    for (int node = 0; node < std::ssize(nodes); ++node) define(node, nodes[node]);
    return builder_.finish();
  }

 private:
  void declare(Xml::Element element) {
    Variable variable{0, std::string(attribute(element, "id"))};
    if (!is_one_of(element.name(), {"cpt", "deterministic", "noisymax"})) {
      refuse_node(source_, xml_.line(element), variable.name, element.name());
    }
    for (const Xml::Element state : children(element, "state")) {
      variable.states.emplace_back(attribute(state, "id"));
    }
    variable.size = static_cast<int>(variable.states.size());
    sizes_.push_back(variable.size);
    builder_.declare(std::move(variable), xml_.line(element));
  }

  Values entries_of(Xml::Element element, std::string_view name) const {
    const Xml::Element list = xml_.only_child(element, name);
    return entries_in(text_of(list), source_, xml_.line(list));
  }

  // pgmpy's XDSL is standard.
  void settle_order(Factor& table, long line) const {
    if (dialect_ ? *dialect_ != Dialect::agrum : !has_agrum_marks_) return;
    if (table.values.size() != builder_.entries(table.scope, line)) return;  // refused later
    Values values =
        reordered(table.values, axes_in(Dialect::agrum, table.scope), table.scope, sizes_);
    if (!dialect_ && values != table.values) refuse_agrum_order(source_, line);
    table.values = std::move(values);
  }

  void define(int node, Xml::Element element) {
    const long line = xml_.line(element);
    Factor table;
    Names words;
    const std::string parents = text_of(child(element, "parents"));
    for (std::string_view rest = parents; !rest.empty();) words.emplace_back(take_word(rest));
    for (const std::string& name : builder_.joined_into_names(words))
      table.scope.push_back(builder_.node(name, line));
    if (is_named(element, "noisymax")) return define_noisy_max(node, table.scope, element);
    table.scope.push_back(node);
    if (is_named(element, "cpt")) {
      table.values = entries_of(element, "probabilities");
      settle_order(table, line);
    } else {
      const std::size_t width = builder_[node].size;
      const Values results =
          words_as(text_of(xml_.only_child(element, "resultingstates")),
                   [&](const auto& id) { return builder_.state(node, id, line); });
      builder_.imply(results.size() * (width - 1), line);
      table.values.resize(results.size() * width);
      for (std::size_t row = 0; row < results.size(); ++row) {
        table.values[row * width + static_cast<std::size_t>(results[row])] = 1;
      }
    }
    builder_.define(std::move(table), line);
  }

  // A parent's rows are listed by strength, and `order` has the state of each.
  Values by_state(std::span<const double> rows, std::span<const double> order, std::size_t width,
                  Xml::Element element) const {
    Values sorted(order.begin(), order.end());
    std::ranges::sort(sorted);
    for (std::size_t i = 0; i < sorted.size(); ++i) {
      if (sorted[i] != static_cast<double>(i)) {
        xml_.fail(element, "the strengths must list each state of each parent once");
      }
    }
    Values effects(order.size() * width);
    for (std::size_t i = 0; i < order.size(); ++i) {
      std::ranges::copy(rows.subspan(i * width, width),
                        &effects[static_cast<std::size_t>(order[i]) * width]);
    }
    return effects;
  }

  void define_noisy_max(int node, std::span<const int> parents, Xml::Element element) {
    constexpr std::size_t most_rows = 256;
    const long line = xml_.line(element);
    const std::size_t width = builder_[node].size;
    const Values parameters = entries_of(element, "parameters");
    const Values strengths = entries_in(text_of(child(element, "strengths")), source_, line);
    std::size_t states = 0;
    for (const int parent : parents) states += builder_[parent].size;
    if (strengths.size() != states || parameters.size() != (states + 1) * width) {
      xml_.fail(element, fmt::format("this node needs {} strengths and {} parameters", states,
                                     (states + 1) * width));
    }
    const std::span<const double> leak = std::span(parameters).last(width);
    Factor table{{}, {leak.begin(), leak.end()}};
    std::size_t first = 0;
    for (const int parent : parents) {
      const std::size_t size = builder_[parent].size;
      if (table.scope.size() > 1 && table.values.size() / width * size > most_rows) {
        // The effect so far becomes a variable, which passes itself on.
        const int link = builder_.add_auxiliary(static_cast<int>(width), line);
        table.scope.push_back(link);
        builder_.define(std::move(table), line);
        builder_.imply(width * width, line);
        table = {{link}, Values(width * width)};
        for (std::size_t i = 0; i < width; ++i) table.values[i * width + i] = 1;
      }
      builder_.imply(table.values.size() * size, line);
      const Values effects = by_state(std::span(parameters).subspan(first * width),
                                      std::span(strengths).subspan(first, size), width, element);
      table.values = stronger_of(table.values, effects, width);
      table.scope.push_back(parent);
      first += size;
    }
    if (row_error(parameters, width) > coarse_rounding)
      xml_.fail(element, "a row here does not sum to one");
    table.scope.push_back(node);
    builder_.define(std::move(table), line);
  }

  TextSource& source_;
  std::optional<Dialect> dialect_;
  bool has_agrum_marks_;
  Xml xml_;
  BayesBuilder builder_;
  std::vector<int> sizes_;  // of the file's own nodes
};

}  // namespace

Model read_xdsl(TextSource& source) { return XdslReader(source).read(); }

}  // namespace reckon
