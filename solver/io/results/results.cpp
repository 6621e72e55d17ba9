#include "io/results/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "io/results/unread_columns.hpp"
#include "io/results/winner_column.hpp"
#include "network/near_twins.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

// `uses` is empty, or has the number of rows that name each.
std::vector<std::string> all_names(const NameTable& table, const TextSource& source,
                                   std::span<const std::size_t> uses = {}) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < table.size(); ++i) names.emplace_back(table[i]);
  constexpr std::size_t most_compared = 10000;  // slips take quadratic time
  Twins twins = find_twins(table);
  if (!uses.empty() && uses.size() <= most_compared) add_slips(table, uses, twins);
  if (!twins.empty()) source.warn(twins_warning(table, twins));
  return names;
}

std::vector<std::string> columns_in(const ResultsLayout& layout) {
  std::vector<std::string> columns = layout.columns;
  for (const RowFilter& filter : layout.filters) columns.push_back(filter.column);
  if (!layout.winner.empty()) columns.push_back(layout.winner);
  if (!layout.weight.empty() && layout.weight != "1") columns.push_back(layout.weight);
  return columns;
}

class ResultsReader {
 public:
  ResultsReader(TextSource& source, const ResultsLayout& layout)
      : source_(source), layout_(layout), table_(source, columns_in(layout), layout.is_log) {
    check_unread_columns(table_, layout, source);
    for (const std::string& name : layout.nodes) names_.add(name);
    for (const RowFilter& filter : layout.filters)
      filtered_.push_back(table_.place_of(filter.column));
    for (const std::string& name : std::span(layout.columns).subspan(2))
      scores_.push_back(table_.place_of(name));
    if (!layout.weight.empty() && layout.weight != "1") weight_ = table_.place_of(layout.weight);
    if (!layout.winner.empty())
      winner_.emplace(table_, winner_place_ = table_.place_of(layout.winner));
    if (scores_.empty() || layout.tallies) draws_ = find_draw_columns(table_, layout.tallies);
    std::erase_if(draws_, [&](std::size_t place) { return winner_ && place == winner_place_; });
  }

  ResultsFile read() {
    while (table_.next()) {
      ++file_.rows;
      const bool passes = passes_filters();
      if (passes && is_unplayed()) {
        ++file_.unplayed;
      } else if (passes && !table_.has_two_sides()) {
        source_.warn_once("self", fmt::format("left out line {}, where {} meets itself, and any "
                                              "other such row",
                                              source_.line(), quote(table_.side(0))));
        ++file_.left_out;
      } else if (passes && has_listed_sides()) {
        add_row();
      } else {
        ++file_.left_out;
      }
    }
    if (winner_ && file_.unplayed > 0)
      source_.warn(fmt::format("took {} with no winner as not yet played; write draw for a draw",
                               counted(file_.unplayed, "row")));
    uses_.resize(names_.size());
    file_.results.names = all_names(names_, source_, uses_);
    return std::move(file_);
  }

 private:
  [[nodiscard]] bool passes_filters() const {
    for (std::size_t i = 0; i < filtered_.size(); ++i) {
      if (!layout_.filters[i].passes(table_.plain(filtered_[i]), source_)) return false;
    }
    return true;
  }

  [[nodiscard]] bool is_unplayed() const {
    if (!scores_.empty())
      return is_blank_result(table_.cell(scores_[0])) && is_blank_result(table_.cell(scores_[1]));
    if (!winner_) return is_blank_result(table_.side(0)) && table_.side(0) == table_.side(1);
    const std::string_view cell = table_.cell(winner_place_);
    const bool is_a_side =
        same_word(cell, table_.side(0)) != same_word(cell, table_.side(1)) && !cell.empty();
    if (!is_blank_result(cell) || is_a_side || is_flagged_as_draw()) return false;
    if (layout_.halves_draws && cell.empty() && draws_.empty()) {
      source_.fail(
          "this row has no winner, so it may be a draw: write draw, or leave it out with --where");
    }
    return true;
  }

  [[nodiscard]] bool is_flagged_as_draw() const {
    return std::ranges::any_of(
        draws_, [&](std::size_t place) { return truth_in(table_.cell(place)) == true; });
  }

  [[nodiscard]] bool has_listed_sides() const {
    if (layout_.nodes.empty()) return true;
    return names_.find(table_.side(0)) && names_.find(table_.side(1));
  }

  [[nodiscard]] double count_in(std::size_t place) const {
    constexpr double most = 1e15;
    const double count = table_.number(place);
    if (count < 0 || count > most) {
      source_.fail(fmt::format("{} in the column {} is no number of times, from 0 to 1e15",
                               quote(table_.cell(place)), quote(table_.header()[place])));
    }
    return count;
  }

  [[nodiscard]] Judgement verdict() const {
    if (!scores_.empty()) {
      const double first = table_.number(scores_[0]);
      const double second = table_.number(scores_[1]);
      return first == second  ? Judgement::draw
             : first > second ? Judgement::first
                              : Judgement::second;
    }
    if (is_flagged_as_draw()) return Judgement::draw;
    if (!winner_) return Judgement::first;
    if (const auto found = winner_->verdict([&](std::size_t place) { return table_.cell(place); }))
      return *found;
    source_.fail(fmt::format(
        "the winner {} is neither {} nor {}; write its name or its column's, or draw",
        quote(table_.cell(winner_place_)), quote(table_.side(0)), quote(table_.side(1))));
  }

  int node_on(int side) {
    const std::uint32_t node = names_.add(table_.side(side));
    uses_.resize(names_.size());
    ++uses_[node];
    return static_cast<int>(node);
  }

  void add_row() {
    const int a = node_on(0);
    const int b = node_on(1);
    const double times = weight_ ? count_in(*weight_) : 1;
    const auto add = [&](Outcome outcome) {
      if (outcome.weight > 0) file_.results.outcomes.push_back(outcome);
    };
    if (layout_.tallies) {
      for (const std::size_t place : draws_) {
        if (!is_blank_result(table_.cell(place))) add({a, b, times * count_in(place), true});
      }
      add({a, b, times * count_in(scores_[0])});
      return add({b, a, times * count_in(scores_[1])});
    }
    const Judgement found = verdict();
    add(found == Judgement::second ? Outcome{b, a, times}
                                   : Outcome{a, b, times, found == Judgement::draw});
  }

  TextSource& source_;
  const ResultsLayout& layout_;
  NamedColumns table_;
  std::vector<std::size_t> filtered_, scores_, draws_;
  std::optional<std::size_t> weight_;
  std::size_t winner_place_ = 0;
  std::optional<WinnerColumn> winner_;
  NodeNames names_;
  std::vector<std::size_t> uses_;
  ResultsFile file_;
};

}  // namespace

ResultsFile read_results(TextSource& source, const ResultsLayout& layout) {
  const bool has_scores = layout.columns.size() == 4;
  require(has_scores || layout.columns.size() == 2,
          "--columns needs WINNER,LOSER or A,B,SCORE_A,SCORE_B");
  require(has_scores || !layout.tallies, "--tallies needs --columns A,B,WINS_A,WINS_B");
  require(!has_scores || layout.winner.empty(), "give --winner or the columns of scores, not both");
  return ResultsReader(source, layout).read();
}

std::vector<std::string> read_node_list(TextSource& source) {
  TableReader table(source, '\n');
  NodeNames names;
  bool is_first = true;
  for (TableReader::Row row; !(row = table.next()).empty(); is_first = false) {
    if (is_first && is_one_of(row[0], {"name", "names", "node", "nodes", "id", "team"})) {
      source.warn(fmt::format("the first line, {}, was taken as a header", quote(row[0])));
    } else {
      names.add(row[0]);
    }
  }
  if (names.size() < 2) source.fail("the list needs two nodes or more, one on each line");
  return all_names(names, source);
}

TruthFile read_truth(TextSource& source) {
  constexpr std::size_t most_nodes = 10000;
  NamedColumns table(source, {"a", "b", "p"});
  NodeNames names;
  std::map<std::pair<std::size_t, std::size_t>, double> given;
  while (table.next()) {
    if (!table.has_two_sides()) continue;  // a full square has them
    const std::size_t a = names.add(table.side(0));
    const std::size_t b = names.add(table.side(1));
    if (names.size() > most_nodes)
      source.fail(fmt::format("there are more nodes than the limit of {}", most_nodes));
    const double p = table.number(table.place_of("p"));
    if (p < 0 || p > 1) source.fail(fmt::format("p is {}, but must be from 0 to 1", p));
    const double forwards = a < b ? p : 1 - p;
    if (std::abs(given.emplace(std::minmax(a, b), forwards).first->second - forwards) > 1e-6) {
      source.fail(fmt::format("an earlier row gives {} and {} another probability",
                              quote(table.side(0)), quote(table.side(1))));
    }
  }
  if (given.empty()) source.fail("there is no row under the header");
  TruthFile truth{all_names(names, source),
                  std::vector(names.size(), std::vector(names.size(), 0.5))};
  for (const auto& [pair, p] : given) truth.beats[pair.first][pair.second] = p;
  if (const std::size_t absent = names.size() * (names.size() - 1) / 2 - given.size(); absent > 0) {
    source.warn(fmt::format("took {} with no row as even", counted(absent, "pair")));
  }
  return truth;
}

}  // namespace reckon
