// Pajek: `*Vertices N` with optional labels, and then sections of edges, lists or a matrix.
#include <fmt/format.h>

#include "io/networks/network_formats.hpp"

namespace reckon {
namespace {

class PajekReader {
 public:
  explicit PajekReader(TextSource& source) : source_(source), builder_(source) {}

  Network read() {
    for (std::string_view line; source_.next_line(line);) {
      if ((line = trim(line)).empty() || line[0] == '%' || line[0] == '#') continue;
      source_.made_progress();
      if (line[0] == '*') {
        start_section(line);
      } else {
        read_row(line);
      }
    }
    end_section();
    if (!has_edges_) source_.fail("there is no section of edges or arcs: is the file cut short?");
    return builder_.finish();
  }

 private:
  void end_section() const {
    if (section_ == "*matrix" && entries_ != nodes_ * nodes_) {
      source_.fail(fmt::format("the matrix has {} entries, not {}", entries_, nodes_ * nodes_));
    }
  }

  void start_section(std::string_view line) {
    end_section();
    section_ = lower_case(take_word(line));
    entries_ = 0;
    if (nodes_ == 0 && section_ == "*network") return;
    if (nodes_ == 0 && section_ == "*vertices") {
      nodes_ = builder_.number_nodes(take_word(line));
      is_two_mode_ = to_number(take_word(line)).value_or(0) > 0;
      return;
    }
    if (nodes_ == 0) source_.fail("expected *Vertices first");
    if (!is_one_of(section_, {"*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix"}) ||
        (section_ == "*matrix" && is_two_mode_)) {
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
    builder_.directed = true;
    for (std::string_view word; !(word = take_word(line)).empty(); ++entries_) {
      if (entries_ == nodes_ * nodes_) source_.fail("the matrix has too many entries");
      const double weight = source_.number_in(word, "an entry");
      if (weight != 0) builder_.add_edge(entries_ / nodes_, entries_ % nodes_);
      builder_.weighted |= weight != 0 && weight != 1;
    }
  }

  TextSource& source_;
  NetworkBuilder builder_;
  std::string section_;
  std::size_t nodes_ = 0, entries_ = 0;
  bool has_edges_ = false, is_two_mode_ = false;
};

}  // namespace

Network read_pajek(TextSource& source) { return PajekReader(source).read(); }

}  // namespace reckon
