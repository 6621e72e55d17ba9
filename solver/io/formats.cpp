#include "io/formats.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/models/dialect.hpp"
#include "io/models/model_formats.hpp"
#include "io/networks/network_formats.hpp"
#include "io/text/xml.hpp"
#include "reckon/errors.hpp"
#include "system/processor.hpp"

namespace reckon {
namespace {

template <class Result>
using Readers = std::map<std::string, Result (*)(TextSource&), std::less<>>;

const Readers<Model>& model_readers() {
  static const Readers<Model> readers{
      {"uai", read_uai},   {"ergo", read_ergo},   {"bif", read_bif}, {"xmlbif", read_xmlbif},
      {"xdsl", read_xdsl}, {"hugin", read_hugin}, {"cnf", read_cnf}, {"dne", read_dne},
      {"dsc", read_dsc},   {"fg", read_fg}};
  return readers;
}

const Readers<Network>& network_readers() {
  static const Readers<Network> readers{
      {"edges", [](TextSource& source) { return read_edge_list(source, 0); }},
      {"csv", [](TextSource& source) { return read_edge_list(source, 0); }},
      {"tsv", [](TextSource& source) { return read_edge_list(source, '\t'); }},
      {"graphml", read_graphml},
      {"gexf", read_gexf},
      {"gml", read_gml},
      {"col", read_col},
      {"mtx", read_matrix_market},
      {"pajek", read_pajek}};
  return readers;
}

template <class Result>
std::vector<std::string> names_in(const Readers<Result>& readers) {
  std::vector<std::string> names;
  for (const auto& entry : readers) names.push_back(entry.first);
  return names;
}

template <class Result>
Result read_as(TextSource& source, std::string_view format, const Readers<Result>& readers) {
  const auto reader = readers.find(lower_case(format));
  if (reader == readers.end()) {
    throw UsageError(fmt::format("the format must be one of {}, not {}",
                                 fmt::join(names_in(readers), ", "), quote(format)));
  }
  if (source.head().empty() && source.at_end()) source.fail("the file is empty");
  return reader->second(source);
}

// Passes over the comments of every format.
std::string_view after_comments(std::string_view text) {
  while (!(text = trim(text)).empty()) {
    const bool is_block = text.starts_with("/*");
    const bool is_dimacs =
        (text[0] == 'c' || text[0] == 'C') && (text.size() < 2 || is_blank(text[1]));
    if (!is_block && !is_dimacs && !text.starts_with("//") && text[0] != '#' && text[0] != '%')
      break;
    const std::size_t end = text.find(is_block ? "*/" : "\n");
    text.remove_prefix(end == std::string_view::npos ? text.size() : end + (is_block ? 2 : 1));
  }
  return text;
}

// Empty if nothing marks it. Any word may be a node's name, so one word alone proves nothing.
std::string_view marked_format(std::string_view head) {
  const std::string root = xml_root_name(head);
  if (root == "bif") return "xmlbif";
  if (root == "smile") return "xdsl";
  if (root == "graphml") return "graphml";
  if (root == "gexf") return "gexf";
  if (std::string_view banner = head;
      is_one_of(take_word(banner), {"%%MatrixMarket", "%MatrixMarket"})) {
    return "mtx";
  }
  const std::string text = lower_case(after_comments(head));
  std::string_view rest = text;
  const std::string_view first = take_word(rest);
  const std::string_view keyword = first.substr(0, first.find_first_of("{[#/%"));
  const std::string_view second = take_word(rest);
  const auto soon = [&](char c) { return text.find(c) < 200; };
  if (first == "p" && to_number(take_word(rest))) {
    if (second.ends_with("cnf")) return "cnf";
    if (is_one_of(second, {"edge", "edges", "col"})) return "col";
  }
  if (first == "*vertices" || first == "*network") return "pajek";
  if (is_one_of(keyword, {"markov", "bayes"}) &&
      (second.empty() || is_digit(second[0]) || second[0] == '#' || second[0] == '/')) {
    return "uai";
  }
  if (is_one_of(first, {"bnet", "define"}) && soon('{')) return "dne";
  if (first == "belief" && second.starts_with("network") && soon('{')) return "dsc";
  if (is_one_of(keyword, {"network", "variable"}) && soon('{')) return "bif";
  if (is_one_of(keyword, {"net", "class", "node", "discrete", "continuous"}) && soon('{')) {
    return "hugin";
  }
  if (keyword == "graph" && soon('[')) return "gml";
  if (is_one_of(first, {"creator", "version", "comment"}) && text.find("graph") < text.rfind('[') &&
      text.find('[') != std::string::npos) {
    return "gml";
  }
  return {};
}

// Whether DIMACS comments fill all that was looked at.
bool is_long_preamble(std::string_view head) {
  return head.size() > 60000 && (head[0] == 'c' || head[0] == 'C') && after_comments(head).empty();
}

bool starts_with_pair(std::string_view head) {
  head = after_comments(head);
  std::string_view line = head.substr(0, head.find('\n'));
  take_word(line);
  return !take_word(line).empty() && take_word(line).empty();
}

// Nothing marks Ergo or an edge list, and both start with numbers.
Model read_as_ergo(TextSource& source, bool may_be_edges) {
  try {
    return read_ergo(source);
  } catch (const InputError& error) {
    if (!may_be_edges) throw;
    throw InputError(
        fmt::format("{}. It was read as an Ergo model; if it is a network, give "
                    "--colors or --independent-sets, or use walk",
                    error.what()));
  }
}

void refuse_other_xml(TextSource& source) {
  const std::string root = xml_root_name(source.head());
  if (root.empty() || !(source.head().starts_with("<?") || source.head().starts_with("<!"))) return;
  source.fail(fmt::format("this is XML, but no format that starts with {} is known", quote(root)));
}

}  // namespace

std::vector<std::string> model_format_names() { return names_in(model_readers()); }
std::vector<std::string> network_format_names() { return names_in(network_readers()); }

Model read_model(TextSource& source, std::string_view format) {
  dialect_named(source.options().dialect);  // a wrong name is an error whatever the format
  if (!format.empty()) return read_as(source, format, model_readers());
  format = marked_format(source.head());
  if (network_readers().contains(format)) {
    source.fail(
        fmt::format("this is a network ({}), not a model: give --colors or "
                    "--independent-sets, or use walk",
                    format));
  }
  if (format.empty() && is_long_preamble(source.head())) format = "cnf";
  if (format.empty() && starts_like_fg(source.head())) format = "fg";
  if (format.empty()) {
    refuse_other_xml(source);
    const bool may_be_edges = starts_with_pair(source.head());
    if (source.at_end()) source.fail("the file is empty");
    if (is_one_of(source.peek(), {"markov", "bayes"})) return read_uai(source);
    if (std::ranges::all_of(source.peek(), is_digit))
      return source.file_name().ends_with(".fg") ? read_fg(source)
                                                 : read_as_ergo(source, may_be_edges);
    source.fail(fmt::format("no model format starts with {}; the formats are {}",
                            quote(source.peek()), fmt::join(model_format_names(), ", ")));
  }
  return read_as(source, format, model_readers());
}

Network read_network(TextSource& source, std::string_view format) {
  if (!format.empty()) return read_as(source, format, network_readers());
  format = marked_format(source.head());
  if (model_readers().contains(format)) {
    source.fail(fmt::format("this is a model ({}), not a network", format));
  }
  if (format.empty()) refuse_other_xml(source);
  if (format.empty()) format = is_long_preamble(source.head()) ? "col" : "edges";
  return read_as(source, format, network_readers());
}

Model read_model(const std::filesystem::path& path, const ReadOptions& options) {
  const StandardArithmetic arithmetic;
  TextSource source(path, options);
  return read_model(source, options.format);
}

Network read_network(const std::filesystem::path& path, const ReadOptions& options) {
  const StandardArithmetic arithmetic;
  TextSource source(path, options);
  return read_network(source, options.format);
}

}  // namespace reckon
