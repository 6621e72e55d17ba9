#include "exact/compiled/wiring.hpp"

#include <boost/container/small_vector.hpp>

#include "model/validation.hpp"

namespace reckon {

Wiring::Wiring(const Model& model, const Openings& openings, bool simplifies,
               const Deadline& deadline)
    : alike_(openings.alike), model_sizes_(model.sizes()) {
  const Question& question = openings.question;
  const std::size_t count = model.variables().size();
  if (seeks_assignment(question.task)) {
    maximised_.assign(count, false);
    for (const int v : question.variables) maximised_[v] = true;
  }
  std::vector<bool> keeps(model.tables().size(), true);
  for (std::size_t place = 0; simplifies && place < keeps.size(); ++place) {
    // Simplifying would copy a shared table for each factor, and without zeros it gains little.
    const Model::Table& table = model.tables()[place];
    keeps[place] = openings.keeps(place) ||
                   (table.factors > 1 && !table.is_stacked && !factor_of(table, 0).has_zeros());
  }
  std::vector<LogFactor> own;
  simplifies ? void(own = simplify_fixed(model, openings, keeps, deadline)) : link_directly();
  if (log_constant_ == log_zero) return;

  indicators_.assign(count, none);
  slots_.assign(count, none);
  std::vector<int> weighed = openings.weighed;
  for (const int v : openings.given) {
    const int u = sources_[v];
    if (u != none && sizes_[u] == model_sizes_[v] && slots_[u] == none) {
      slots_[u] = static_cast<int>(given_.size());
      given_.push_back(v);
    } else {
      weighed.push_back(v);
    }
  }

  const std::size_t factors = factor_sizes(model).count;
  shapes_.reserve(factors + count, 2 * factors + count);
  for (std::size_t place = 0; place < model.tables().size(); ++place) {
    const Model::Table& table = model.tables()[place];
    if (!keeps[place] || table.factors == 0) continue;
    if (place % 1024 == 0) deadline.check();
    kept_.push_back({place, static_cast<int>(shapes_.size())});
    const std::size_t arity = table.scopes.size() / table.factors;
    for (std::size_t i = 0; i < table.factors; ++i)
      add_leaf(std::span(table.scopes).subspan(i * arity, arity), false);
  }
  first_indicator_ = static_cast<int>(shapes_.size());
  for (const int v : weighed) indicate(v);

  if (question.joint) {
    LogFactor& ones = own.emplace_back();
    for (const int v : question.variables) {
      if (sources_[v] != none && slots_[sources_[v]] == none) ones.scope.push_back(sources_[v]);
    }
    ones.scope = joint_scope({&ones, 1});
    ones.logs.resize(static_cast<std::size_t>(assignment_count(ones.scope, sizes_)));
  }
  own.push_back({{}, {0}});
  indicate_lonely(own);
  for (const LogFactor& factor : own) add_leaf(factor.scope, true);
  const TensorNetwork kinds = maximised_.empty() ? TensorNetwork() : network();
  is_in_logs_ = kinds.has_maxima() && !kinds.has_sums();
  for (LogFactor& factor : own) {
    own_.push_back((is_in_logs_ ? Table::in_logs : Table::from_factor)(factor, sizes_));
    factor = {};
  }
}

void Wiring::link_directly() {
  sizes_.assign(model_sizes_.begin(), model_sizes_.end());
  std::vector<int> values(alike_.empty() ? 0 : sizes_.size(), 0);
  for (const auto [variable, value] : alike_) {
    sizes_[variable] = 1;
    values[variable] = value;
  }
  sources_.reserve(sizes_.size());
  value_for_.reserve(sizes_.size(), alike_.size());
  for (int v = 0; v < std::ssize(sizes_); ++v) {
    sources_.push_back(sizes_[v] == 1 ? none : v);
    if (sizes_[v] == 1) value_for_.add(values.empty() ? 0 : values[v]);
    value_for_.end_row();
  }
}

// A fixed table that is kept lends only its zeros. Where those are all that is simplified, the kept
// tables say all that the result does, and it is dropped.
std::vector<LogFactor> Wiring::simplify_fixed(const Model& model, const Openings& openings,
                                              const std::vector<bool>& keeps,
                                              const Deadline& deadline) {
  const Question& question = openings.question;
  Slicer slicer(model, alike_);
  FactorGraph graph{slicer.sizes(), {}, 0, maximised_};
  const auto add = [&](const FactorView& factor) {
    if (graph.factors.size() % 1024 == 1023) deadline.check();
    graph.factors.push_back(slicer.slice(factor));
  };
  for_clause_factors(model, add);
  std::vector<int> needed = openings.given;
  needed.insert(needed.end(), openings.weighed.begin(), openings.weighed.end());
  if (question.task == Task::marginals)
    needed.insert(needed.end(), question.variables.begin(), question.variables.end());
  bool has_only_zeros = model.clauses().empty();
  for (std::size_t place = 0; place < model.tables().size(); ++place) {
    const Model::Table& table = model.tables()[place];
    const bool is_kept = keeps[place];
    has_only_zeros = has_only_zeros && is_kept;
    if (is_kept) needed.insert(needed.end(), table.scopes.begin(), table.scopes.end());
    for (std::size_t i = 0; i < table.factors && !openings.varies[place]; ++i) {
      if (is_kept && !factor_of(table, i).has_zeros()) continue;
      add(factor_of(table, i));
      if (is_kept)
        std::ranges::replace_if(
            graph.factors.back().logs, [](double x) { return x != log_zero; }, 0);
    }
  }
  if (has_only_zeros && graph.factors.empty()) {
    link_directly();
    return {};
  }
  for (int v = 0; has_only_zeros && v < graph.variable_count(); ++v) needed.push_back(v);
  const bool gives_values = seeks_assignment(question.task) || question.draws;
  Simplified& simple = simple_.emplace(
      simplify(std::move(graph), gives_values ? Simplification::drawable : Simplification::full,
               deadline, needed));
  FactorGraph left = std::exchange(simple.graph, {});
  log_constant_ = has_only_zeros && left.log_constant != log_zero ? 0 : left.log_constant;
  if (log_constant_ == log_zero) return {};

  sizes_.assign(model_sizes_.size(), 1);
  for (int i = 0; i < left.variable_count(); ++i) {
    sizes_[simple.kept[i]] = left.sizes[i];
    if (!maximised_.empty()) maximised_[simple.kept[i]] = left.maximised[i];
  }
  std::vector<bool> is_needed(sizes_.size(), false);
  for (const int v : needed) is_needed[v] = true;
  std::vector<Simplified::Source> links = simple.sources(std::move(is_needed));
  for (const auto [variable, value] : alike_) links[variable].value_for = {value};
  for (int v = 0; v < std::ssize(links); ++v) {
    const int u = links[v].variable;
    sources_.push_back(sizes_[u] == 1 ? none : u);
    if (sources_[v] == v && sizes_[v] == model_sizes_[v]) links[v].value_for.clear();
    value_for_.push_back(links[v].value_for);
  }
  if (has_only_zeros) return {};
  std::erase_if(left.factors, [](const LogFactor& factor) {
    return std::ranges::all_of(factor.logs, [](double x) { return x == 0; });
  });
  for (LogFactor& factor : left.factors) {
    for (int& v : factor.scope) v = simple.kept[v];
  }
  return std::move(left.factors);
}

void Wiring::add_leaf(std::span<const int> scope, bool is_own) {
  const std::size_t first = shapes_.items().size();
  Fit fit = Fit::whole;
  for (const int v : scope) {
    if (model_sizes_[v] == 1) continue;
    const int u = is_own ? v : sources_[v];
    if (u != none && slots_[u] != none) {
      fit = Fit::by_case;
      continue;
    }
    if (!is_own && !value_for_[v].empty()) fit = std::max(fit, Fit::part);
    if (u != none && !has_axis(shapes_.items().subspan(first), u)) shapes_.add({u, sizes_[u]});
  }
  shapes_.end_row();
  fits_.push_back(fit);
}

void Wiring::indicate(int variable) {
  if (indicators_[variable] != none) return;
  indicators_[variable] = static_cast<int>(indicated_.size());
  indicated_.push_back(variable);
  add_leaf({&variable, 1}, false);
}

// A variable is summed out where two of its tables meet. So one that has fewer gets a table of
// ones.
void Wiring::indicate_lonely(std::span<const LogFactor> own) {
  constexpr char enough = 2;
  std::vector<char> tables(sizes_.size(), 0);
  const auto note = [&](int source, std::size_t rank) {
    tables[source] = rank == 1 || tables[source] > 0 ? enough : 1;
  };
  for (std::size_t leaf = 0; leaf < shapes_.size(); ++leaf) {
    for (const Axis& axis : shapes_[leaf]) note(axis.variable, shapes_[leaf].size());
  }
  for (const LogFactor& factor : own) {
    for (const int v : factor.scope) note(v, factor.scope.size());
  }
  for (int v = 0; v < std::ssize(tables); ++v) {
    if (sizes_[v] > 1 && slots_[v] == none && tables[v] != enough) indicate(v);
  }
}

TensorNetwork Wiring::network() const {
  TensorNetwork network{{}, sizes_, maximised_.empty() ? nullptr : &maximised_};
  network.scopes.reserve(shapes_.size(), shapes_.items().size());
  boost::container::small_vector<int, 32> scope;
  for (std::size_t leaf = 0; leaf < shapes_.size(); ++leaf) {
    scope.clear();
    for (const Axis& axis : shapes_[leaf]) scope.push_back(axis.variable);
    if (!std::is_sorted(scope.begin(), scope.end())) std::sort(scope.begin(), scope.end());
    network.scopes.push_back(scope);
  }
  return network;
}

int Wiring::source_value(int variable, int value) const {
  const std::span<const int> values = value_for_[variable];
  return values.empty() ? value
                        : static_cast<int>(std::ranges::find(values, value) - values.begin());
}

void Wiring::locate(int leaf, std::span<const int> scope, std::span<const int> given_values,
                    std::size_t lanes, Slice& slice) const {
  const bool is_own = leaf >= first_own();
  const std::span<const Axis> shape = shapes_[leaf];
  slice.offsets.assign(entry_count(shape), 0);
  slice.starts.assign(has_given(leaf) ? lanes : 1, 0);
  std::size_t stride = 1;
  for (auto v = scope.rbegin(); v != scope.rend();
       stride *= (is_own ? std::span(sizes_) : model_sizes_)[*v++]) {
    const int u = is_own ? *v : sources_[*v];
    const auto offset_of = [&](int x) { return stride * (is_own ? x : value_for(*v, x)); };
    if (u == none || slots_[u] != none) {
      for (std::size_t lane = 0; lane < slice.starts.size(); ++lane)
        slice.starts[lane] += offset_of(u == none ? 0 : given_values[slots_[u] * lanes + lane]);
      continue;
    }
    const std::size_t run = stride_in(shape, u);
    for (auto offset = slice.offsets.begin(); offset != slice.offsets.end();) {
      for (int x = 0; x < sizes_[u]; ++x) {
        const std::size_t step = offset_of(x);
        for (std::size_t i = 0; i < run; ++i) *offset++ += step;
      }
    }
  }
}

std::vector<int> Wiring::extend(std::vector<int> values, Random* random) const {
  if (simple_) {
    std::vector<int> of_graph = simple_->kept;
    for (int& v : of_graph) v = values[v];
    values = simple_->extend(of_graph, random);
  }
  for (const auto [variable, value] : alike_) values[variable] = value;
  return values;
}

}  // namespace reckon
