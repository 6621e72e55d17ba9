// A written circuit is read back as its readers read it.
#include "reckon/nnf.hpp"

#include <set>
#include <sstream>

#include "reckon/errors.hpp"
#include "support/catch.hpp"
#include "support/formulas.hpp"

namespace reckon::testing {
namespace {

struct NnfNode {
  unsigned variables = 0;
  std::set<unsigned> solutions{};
};

// Decomposable: no two inputs share a variable.
NnfNode conjunction_of(std::span<const NnfNode* const> inputs) {
  NnfNode all{0, {0}};
  for (const NnfNode* input : inputs) {
    REQUIRE((all.variables & input->variables) == 0);
    NnfNode longer{all.variables | input->variables};
    for (const unsigned start : all.solutions) {
      for (const unsigned rest : input->solutions) longer.solutions.insert(start | rest);
    }
    all = std::move(longer);
  }
  return all;
}

// Smooth and deterministic: the inputs have the same variables, and disagree on this one.
NnfNode decision_of(int variable, std::span<const NnfNode* const> inputs) {
  if (inputs.empty()) return {};
  REQUIRE((inputs.size() == 2 && inputs[0]->variables == inputs[1]->variables));
  const auto is_true = [&](unsigned row) { return (row >> (variable - 1) & 1) == 1; };
  REQUIRE((std::ranges::all_of(inputs[0]->solutions, is_true) &&
           std::ranges::none_of(inputs[1]->solutions, is_true)));
  NnfNode both = *inputs[0];
  both.solutions.insert(inputs[1]->solutions.begin(), inputs[1]->solutions.end());
  return both;
}

NnfNode root_of(const Nnf& nnf) {
  std::stringstream text;
  nnf.write([&](std::string_view piece) { text << piece; });
  std::string line;
  std::getline(text, line);
  REQUIRE(line == "nnf " + std::to_string(nnf.nodes) + " " + std::to_string(nnf.edges) + " " +
                      std::to_string(nnf.variables));
  std::vector<NnfNode> nodes;
  std::set<int> literals;
  std::set<std::size_t> used;
  std::size_t edges = 0;
  while (std::getline(text, line)) {
    std::istringstream words(line.substr(1));
    int number = 0;
    if (line[0] != 'A') words >> number;
    if (line[0] == 'L') {
      REQUIRE(literals.insert(number).second);
      const unsigned bit = 1U << (std::abs(number) - 1);
      nodes.push_back({bit, {number > 0 ? bit : 0}});
      continue;
    }
    std::size_t count = 0;
    words >> count;
    std::vector<const NnfNode*> inputs;
    for (std::size_t input = 0; words >> input; used.insert(input))
      inputs.push_back(&nodes.at(input));
    REQUIRE((inputs.size() == count && (count > 0 || nnf.nodes == 1)));
    edges += count;
    NnfNode node = line[0] == 'A' ? conjunction_of(inputs) : decision_of(number, inputs);
    nodes.push_back(std::move(node));
  }
  REQUIRE((nodes.size() == nnf.nodes && edges == nnf.edges && used.size() + 1 == nnf.nodes));
  return nodes.back();
}

}  // namespace

TEST_CASE("a written circuit is a smooth decision-DNNF with the formula's solutions") {
  for (int seed = 0; seed < 2000; ++seed) {
    CAPTURE(seed);
    const Cnf cnf = random_cnf(seed);
    const Evidence evidence = seed % 4 == 0 ? Evidence{{seed % 7, seed / 4 % 2}} : Evidence();
    const Nnf nnf = compile_nnf(cnf.model(), evidence, {.threads = 1});
    REQUIRE(static_cast<int>(nnf.variables) == cnf.variables);
    std::set<unsigned> solutions;
    for (const auto& [row, weight] : enumerated(cnf, evidence).weights) solutions.insert(row);
    const NnfNode root = root_of(nnf);
    REQUIRE(root.solutions == solutions);
    const std::vector<int> shown = cnf.shown_variables();
    if (!solutions.empty()) REQUIRE(root.variables == bits_of(shown, std::vector(shown.size(), 1)));
  }
}

TEST_CASE("no circuit is written past the memory, or of tables") {
  const Nnf nnf = compile_nnf(random_three_sat(150, 300, 1).model(), {}, {.memory = 1 << 20});
  REQUIRE((nnf.stop == Stop::memory && !nnf.write));
  REQUIRE_THROWS_AS(compile_nnf(spin_glass(2, 2, 1, 1)), UsageError);
}

}  // namespace reckon::testing
