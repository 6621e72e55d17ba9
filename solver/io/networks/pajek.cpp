// Pajek: `*Vertices N` with optional labels, and then sections of edges, lists or a matrix. In a
// project, partitions and vectors follow, and become attributes.
#include <fmt/format.h>

#include "io/networks/network_formats.hpp"

namespace reckon {
namespace {

class PajekReader {
 public:
  explicit PajekReader(TextSource& source) : source_(source), builder_(source) {}

  Network read() {
    for (std::string_view line; source_.next_line(line);) {
      if (!line.starts_with('%')) source_.check_text(line, source_.line());
      if ((line = trim(line)).empty() || line[0] == '%' || line[0] == '#') continue;
      source_.made_progress();
      if (line[0] == '*') {
        start_section(line);
      } else if (part_ == Part::network) {
        read_row(line);
      } else if (part_ == Part::attribute) {
        attributes_.back().values.emplace_back(take_word(line));
      }
    }
    end_section();
    if (!has_edges_) source_.fail("there is no section of edges or arcs: is the file cut short?");
    for (const auto& [name, values] : attributes_) {
      for (std::size_t v = 0; values.size() == nodes_ && v < nodes_; ++v)
        builder_.set_attribute(name, v, values[v]);
    }
    if (networks_ > 1)
      source_.warn(fmt::format("only the first of its {} networks was read", networks_));
    return builder_.finish();
  }

 private:
  enum class Part { network, attribute, other };
  struct Attribute {
    std::string name;
    std::vector<std::string> values{};
  };

  // A two-mode matrix has the first mode's nodes for its rows, and the rest for its columns.
  [[nodiscard]] std::size_t columns() const { return nodes_ - first_mode_; }
  [[nodiscard]] std::size_t matrix_size() const {
    return (first_mode_ > 0 ? first_mode_ : nodes_) * columns();
  }

  void end_section() const {
    if (part_ == Part::network && section_ == "*matrix" && entries_ != matrix_size())
      source_.fail(fmt::format("the matrix has {} entries, not {}", entries_, matrix_size()));
  }

  void start_part(std::string_view title) {
    networks_ += section_ == "*network" ? 1 : 0;
    if (section_ == "*network" && nodes_ > 0) networks_ = std::max(networks_, 2);
    const bool has_values = section_ == "*partition" || section_ == "*vector";
    part_ = networks_ > 1            ? Part::other
            : section_ == "*network" ? Part::network
            : has_values             ? Part::attribute
                                     : Part::other;
    if (part_ != Part::attribute) return;
    if (title.ends_with(".clu") || title.ends_with(".vec")) title.remove_suffix(4);
    attributes_.push_back({title.empty() ? section_.substr(1) : std::string(title)});
  }

  void start_section(std::string_view line) {
    end_section();
    section_ = lower_case(take_word(line));
    entries_ = 0;
    if (is_one_of(section_,
                  {"*network", "*partition", "*vector", "*permutation", "*cluster", "*hierarchy"}))
      return start_part(trim(line));
    if (part_ != Part::network) return;
    if (nodes_ == 0 && section_ == "*vertices") {
      nodes_ = builder_.number_nodes(take_word(line));
      if (const std::string_view first = take_word(line); is_digits(first))
        first_mode_ =
            source_.integer_in(first, "the first mode's size", 0, static_cast<long long>(nodes_)) %
            nodes_;
      return;
    }
    if (nodes_ == 0) source_.fail("expected *Vertices first");
    if (!is_one_of(section_, {"*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix"})) {
      source_.fail(fmt::format("the section {} is not supported here: save one network as edges",
                               quote(section_)));
    }
    has_edges_ = true;
  }

  void read_row(std::string_view line) {
    if (nodes_ == 0) source_.fail("expected *Vertices first");
    if (section_ == "*matrix") return read_matrix_row(line);
    const Network::Node node = builder_.numbered(take_word(line));
    if (section_ == "*vertices") return read_label(node, trim(line));
    builder_.directed |= section_.starts_with("*arcs");
    if (section_.ends_with("list")) {
      for (std::string_view word; !(word = take_word(line)).empty();) {
        builder_.add_edge(node, builder_.numbered(word));
      }
      return;
    }
    builder_.add_edge(node, builder_.numbered(take_word(line)));
    builder_.weighted |= to_number(take_word(line)).value_or(1) != 1;
  }

  void read_label(Network::Node node, std::string_view rest) {
    if (!rest.starts_with('"')) return builder_.set_attribute("label", node, take_word(rest));
    const std::size_t end = rest.find('"', 1);
    if (end == std::string_view::npos) source_.fail("this quote is never closed");
    builder_.set_attribute("label", node, rest.substr(1, end - 1));
  }

  void read_matrix_row(std::string_view line) {
    builder_.directed |= first_mode_ == 0;
    for (std::string_view word; !(word = take_word(line)).empty(); ++entries_) {
      if (entries_ == matrix_size()) source_.fail("the matrix has too many entries");
      builder_.add_entry(entries_ / columns(), first_mode_ + entries_ % columns(),
                         source_.number_in(word, "an entry"));
    }
  }

  TextSource& source_;
  NetworkBuilder builder_;
  Part part_ = Part::network;
  std::string section_;
  std::vector<Attribute> attributes_;
  std::size_t nodes_ = 0, first_mode_ = 0, entries_ = 0;
  int networks_ = 0;
  bool has_edges_ = false;
};

}  // namespace

Network read_pajek(TextSource& source) { return PajekReader(source).read(); }

}  // namespace reckon
