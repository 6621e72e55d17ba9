#include "exact/compiled/leaf_binder.hpp"

#include "exact/contract.hpp"

namespace reckon {

BoundNumbers::BoundNumbers(const Model& model, const Wiring& wiring,
                           std::span<const BoundTable> own, const Inquiry& asked)
    : inquiry(asked) {
  kept.reserve(own.size());
  for (const BoundTable& table : own) kept.push_back(&table);
  fresh.reserve(inquiry.tables.size());
  for (const auto& [number, values, has_logs] : inquiry.tables) {
    const std::size_t place = place_of_table(model, number);
    const Model::Table& table = model.tables()[place];
    if (table.factors == 0) continue;
    const auto found = std::ranges::lower_bound(wiring.kept(), place, {}, &Wiring::Kept::place);
    kept[found - wiring.kept().begin()] = &fresh.emplace_back(
        values, has_logs, table.is_stacked ? table.factors : 1, wiring.is_in_logs());
  }
  for (const Likelihood& likelihood : inquiry.likelihoods)
    likelihoods.emplace_back(likelihood.weights, likelihood.has_logs, 1, wiring.is_in_logs());
}

LeafBinder::LeafBinder(const Model& model, const Wiring& wiring)
    : model_(model), wiring_(wiring), indicators_(wiring.indicated().size()) {
  int largest = 1;
  for (const int v : wiring.indicated()) largest = std::max(largest, wiring.size(v));
  ones_.assign(largest, wiring.is_in_logs() ? 0 : 1);
  for (int leaf = 0; leaf < std::ssize(wiring.shapes()); ++leaf) {
    if (wiring.is_whole(leaf)) continue;
    const bool is_indicator = leaf >= wiring.first_indicator() && leaf < wiring.first_own();
    (wiring.has_given(leaf) || is_indicator ? entries_for_each_ : entries_for_all_) +=
        entry_count(wiring.shapes()[leaf]);
  }
}

const Wiring::Slice& LeafBinder::locate(int leaf, std::span<const int> scope) {
  wiring_.locate(leaf, scope, given_values_, lanes_, slice_);
  return slice_;
}

Operand LeafBinder::read(int leaf, std::span<const int> scope, Operand table) {
  if (wiring_.is_whole(leaf)) return table;
  const auto& [offsets, starts] = locate(leaf, scope);
  const Operand copy{next_copy_, table.scale, table.has_lanes || starts.size() > 1};
  double* to = next_copy_;
  for (const std::size_t offset : offsets) {
    if (table.has_lanes) {
      for (std::size_t lane = 0; lane < lanes_; ++lane)
        *to++ = table.data[(starts[lane % starts.size()] + offset) * lanes_ + lane];
    } else {
      for (const std::size_t start : starts) *to++ = table.data[start + offset];
    }
  }
  next_copy_ = to;
  return copy;
}

// Those that no case uses stay a table of ones, with no lanes.
void LeafBinder::lay_out_indicators(const Inquiry& inquiry, std::span<const Evidence> cases) {
  std::ranges::fill(indicators_,
                    Indicator{{ones_.data(), wiring_.is_in_logs() ? plain_logs : Scale()}});
  const auto use = [&](int variable, bool differs) {
    if (wiring_.indicator(variable) == Wiring::none) return;
    Indicator& indicator = indicators_[wiring_.indicator(variable)];
    indicator.is_used = true;
    indicator.table.has_lanes |= differs && lanes_ > 1;
  };
  for (const Likelihood& likelihood : inquiry.likelihoods)
    use(likelihood.variable, std::ssize(likelihood.weights) > wiring_.size(likelihood.variable));
  for (const Evidence& evidence : indicators_.empty() ? cases.first(0) : cases) {
    for (const Observation& observation : evidence) use(observation.variable, true);
  }
  const auto room_of = [&](std::size_t i) {
    const std::size_t width = indicators_[i].table.has_lanes ? lanes_ : 1;
    return indicators_[i].is_used ? Program::padded(wiring_.size(wiring_.indicated()[i]) * width)
                                  : 0;
  };
  std::size_t entries = 0;
  for (std::size_t i = 0; i < indicators_.size(); ++i) entries += room_of(i);
  reset(indicator_entries_, entries);
  const double* next = indicator_entries_.data();
  for (std::size_t i = 0; i < indicators_.size(); ++i) {
    if (indicators_[i].is_used) indicators_[i].table.data = std::exchange(next, next + room_of(i));
  }
}

void LeafBinder::weigh(const BoundNumbers& numbers, std::size_t index, std::size_t first,
                       const Deadline& deadline) {
  const Likelihood& likelihood = numbers.inquiry.likelihoods[index];
  Indicator& indicator = indicators_[wiring_.indicator(likelihood.variable)];
  const Axis values{0, wiring_.size(likelihood.variable)};
  const Axis lanes{Program::lane_axis, static_cast<int>(lanes_)};
  const bool has_rows = std::ssize(likelihood.weights) > values.size;
  const std::array by_row{lanes, values};
  const std::array by_value{values, lanes};
  const BoundTable& bound = numbers.likelihoods[index];
  const TableView weights{std::span(by_row).last(has_rows ? 2 : 1),
                          bound.data() + (has_rows ? first * values.size : 0), bound.scale(0)};
  const std::span shape = std::span(by_value).first(indicator.table.has_lanes ? 2 : 1);
  double* out = entries_of(indicator.table);
  TableView before = wiring_.is_in_logs() ? log_unit_table() : unit_table();
  if (std::exchange(indicator.is_written, true)) {
    product_.assign(out, out + entry_count(shape));
    before = {shape, product_.data(), indicator.table.scale};
  }
  indicator.table.scale = wiring_.is_in_logs() ? contract_max(weights, before, shape, out, deadline)
                                               : contract(weights, before, shape, out, deadline);
}

void LeafBinder::observe(std::span<const Evidence> cases) {
  for (std::size_t i = 0; i < indicators_.size(); ++i) {
    const auto& [table, is_used, is_written] = indicators_[i];
    if (!is_used || is_written) continue;
    std::fill_n(entries_of(table),
                wiring_.size(wiring_.indicated()[i]) * (table.has_lanes ? lanes_ : 1), ones_[0]);
  }
  given_values_.resize(wiring_.given().size() * lanes_);
  for (std::size_t lane = 0; lane < lanes_; ++lane) {
    for (const auto [variable, value] : cases[lane]) {
      const int source = wiring_.source(variable);
      const int slot = source == Wiring::none ? Wiring::none : wiring_.slot(source);
      if (slot != Wiring::none && wiring_.given()[slot] == variable) {
        given_values_[slot * lanes_ + lane] = wiring_.source_value(variable, value);
      } else if (wiring_.indicator(variable) != Wiring::none) {
        const Operand& table = indicators_[wiring_.indicator(variable)].table;
        double* column = entries_of(table) + lane;
        const double weight = column[value * lanes_];
        for (int x = 0; x < wiring_.size(variable); ++x)
          column[x * lanes_] = zero_entry(table.scale.logarithmic);
        column[value * lanes_] = weight;
      }
    }
  }
}

void LeafBinder::bind(const BoundNumbers& numbers, std::size_t first, std::size_t lanes,
                      Passes& passes, const Deadline& deadline) {
  lanes_ = lanes;
  const std::span<const Evidence> cases = numbers.inquiry.cases.subspan(first, lanes);
  lay_out_indicators(numbers.inquiry, cases);
  for (std::size_t i = 0; i < numbers.likelihoods.size(); ++i) weigh(numbers, i, first, deadline);
  observe(cases);

  reset(copies_, entries_for_all_ + entries_for_each_ * lanes);
  next_copy_ = copies_.data();
  int leaf = 0;
  const auto set_next = [&](std::span<const int> scope, const Operand& table) {
    if (leaf % 1024 == 1023) deadline.check();
    passes.leaf(leaf) = read(leaf, scope, table);
    ++leaf;
  };
  for (std::size_t k = 0; k < numbers.kept.size(); ++k) {
    const Model::Table& table = model_.tables()[wiring_.kept()[k].place];
    const BoundTable& bound = *numbers.kept[k];
    const FactorView one = factor_of(table, 0);
    for (std::size_t i = 0; i < table.factors; ++i) {
      const std::size_t own = table.is_stacked ? i : 0;
      set_next({one.scope.data() + i * one.scope.size(), one.scope.size()},
               {bound.data() + own * one.values.size(), bound.scale(own)});
    }
  }
  for (std::size_t i = 0; i < indicators_.size(); ++i)
    set_next(wiring_.indicated().subspan(i, 1), indicators_[i].table);
  for (const Table& table : wiring_.own()) {
    scope_.clear();
    for (const Axis& axis : table.shape) scope_.push_back(axis.variable);
    set_next(scope_, {table.data.data(), table.scale});
  }
}

}  // namespace reckon
