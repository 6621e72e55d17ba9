#include "logic/circuit/nnf_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

namespace reckon {
namespace {

class NnfWriter {
 public:
  NnfWriter(const Circuit& circuit, const Formula& formula, std::span<const int> shown,
            const std::function<void(std::string_view)>& write)
      : circuit_(circuit),
        write_(write),
        members_(2L * formula.size()),
        member_lines_(members_.size()),
        literal_lines_(members_.size(), unwritten),
        free_lines_(formula.size(), unwritten),
        node_lines_(circuit.root + 1, unwritten) {
    const std::vector<Literal> images = formula.images();
    for (const int v : shown) {
      if (images[v] < 0) {
        fixed_.push_back(images[v] == always_true ? v + 1 : -v - 1);
      } else {
        members_[images[v]].push_back(v + 1);
        members_[negation(images[v])].push_back(-v - 1);
      }
    }
  }

  NnfSize run() {
    const std::vector<bool> is_used = used_nodes();
    for (Circuit::Node node = 0; node < circuit_.root; ++node) {
      if (!is_used[node]) continue;
      const Circuit::Branch branch = circuit_.branch(node);
      const Line own = conjunction(lines_of(branch));
      node_lines_[node] =
          branch.rival == Circuit::none
              ? own
              : decision(circuit_.branch(branch.rival).literals[0], node_lines_[branch.rival], own);
    }
    std::vector<Line> top = lines_of(circuit_.branch(circuit_.root));
    for (const int literal : fixed_) top.push_back(add({}, "L {}", literal));
    add(top, "A {}", top.size());
    if (write_) write_(text_);
    return size_;
  }

 private:
  using Line = std::size_t;
  static constexpr Line unwritten = SIZE_MAX;

  [[nodiscard]] std::vector<bool> used_nodes() const {
    std::vector<bool> is_used(circuit_.root + 1, false);
    is_used.back() = true;
    for (Circuit::Node node = circuit_.root; node >= 0; --node) {
      if (!is_used[node]) continue;
      const Circuit::Branch branch = circuit_.branch(node);
      if (branch.rival != Circuit::none) is_used[branch.rival] = true;
      for (const Circuit::Node part : branch.parts) is_used[part] = true;
    }
    return is_used;
  }

  template <class Number>
  Line add(std::span<const Line> inputs, fmt::format_string<Number> start, Number number) {
    constexpr std::size_t piece = 1 << 16;
    size_.edges += inputs.size();
    if (!write_) return size_.nodes++;
    fmt::format_to(std::back_inserter(text_), start, std::move(number));
    fmt::format_to(std::back_inserter(text_), "{}{}\n", inputs.empty() ? "" : " ",
                   fmt::join(inputs, " "));
    if (text_.size() > piece) write_(std::exchange(text_, {}));
    return size_.nodes++;
  }

  Line conjunction(std::span<const Line> inputs) {
    return inputs.size() == 1 ? inputs[0] : add(inputs, "A {}", inputs.size());
  }

  // `with` has the literal, and `without` its negation.
  Line decision(Literal literal, Line with, Line without) {
    const int first = members_[literal].front();
    return add(first > 0 ? std::array{with, without} : std::array{without, with}, "O {} 2",
               std::abs(first));
  }

  // Those of the file's literals that are equal to this one.
  const std::vector<Line>& member_lines(Literal literal) {
    std::vector<Line>& lines = member_lines_[literal];
    for (std::size_t i = lines.size(); i < members_[literal].size(); ++i)
      lines.push_back(add({}, "L {}", members_[literal][i]));
    return lines;
  }

  Line literal_line(Literal literal) {
    Line& line = literal_lines_[literal];
    return line == unwritten ? line = conjunction(member_lines(literal)) : line;
  }

  Line free_line(int v) {
    if (free_lines_[v] != unwritten) return free_lines_[v];
    const Line with = literal_line(positive(v));
    return free_lines_[v] = decision(positive(v), with, literal_line(negation(positive(v))));
  }

  // The decision's own literal is an input of its branch, where readers look for it.
  std::vector<Line> lines_of(const Circuit::Branch& branch) {
    std::vector<Line> lines;
    for (const Literal literal : branch.literals)
      lines.empty() ? void(lines = member_lines(literal)) : lines.push_back(literal_line(literal));
    for (const int v : branch.free) lines.push_back(free_line(v));
    for (const Circuit::Node part : branch.parts) lines.push_back(node_lines_[part]);
    return lines;
  }

  const Circuit& circuit_;
  const std::function<void(std::string_view)>& write_;
  std::vector<int> fixed_;                 // as in DIMACS
  std::vector<std::vector<int>> members_;  // the same, by the formula's literal
  std::vector<std::vector<Line>> member_lines_;
  std::vector<Line> literal_lines_, free_lines_, node_lines_;
  std::string text_;
  NnfSize size_;
};

}  // namespace

NnfSize write_nnf_nodes(const Circuit& circuit, const Formula& formula, std::span<const int> shown,
                        const std::function<void(std::string_view)>& write) {
  return NnfWriter(circuit, formula, shown, write).run();
}

}  // namespace reckon
