// The leaves of a compiled plan, and where their numbers come from. The tables that are fixed for
// good are simplified, which may fix the model's variables, drop their values or tie them to
// others. So each variable is linked to a *source*, which is the plan's variable that decides its
// value.
//
// A *given* source is in no leaf: each case's value picks the slices. Other evidence goes into a
// leaf of indicators, one for each value of the variable (Darwiche 2003).
#pragma once

#include "exact/table.hpp"
#include "model/inquiry.hpp"
#include "model/simplify.hpp"
#include "structure/join_tree.hpp"

namespace reckon {

class Wiring {
 public:
  static constexpr int none = -1;

  /// A table of the model whose factors are leaves, one after another.
  struct Kept {
    std::size_t place;
    int first_leaf;
  };
  /// Where a leaf's entries lie in the table that it is read from.
  struct Slice {
    std::vector<std::size_t> offsets;  ///< For each entry.
    std::vector<std::size_t> starts;   ///< For each lane, or one for all.
  };

  /// Unless it `simplifies`, every table is kept, and the model may have no clause. Throws Expired.
  Wiring(const Model& model, const Openings& openings, bool simplifies, const Deadline& deadline);

  /// The leaves are the kept factors, the indicators and the plan's own tables, in that order.
  [[nodiscard]] const Ragged<Axis>& shapes() const { return shapes_; }
  [[nodiscard]] std::span<const Kept> kept() const { return kept_; }
  [[nodiscard]] int first_indicator() const { return first_indicator_; }
  /// The variable of each indicator.
  [[nodiscard]] std::span<const int> indicated() const { return indicated_; }
  [[nodiscard]] int first_own() const {
    return first_indicator_ + static_cast<int>(indicated_.size());
  }
  /// The last has no axis. For a joint, the one before it is all ones, over the question's sources.
  [[nodiscard]] std::span<const Table> own() const { return own_; }
  /// Whether a leaf is its table as that lies in memory.
  [[nodiscard]] bool is_whole(int leaf) const { return fits_[leaf] == Fit::whole; }
  /// Whether it has a slice for each case.
  [[nodiscard]] bool has_given(int leaf) const { return fits_[leaf] == Fit::by_case; }

  /// It refers to this.
  [[nodiscard]] TensorNetwork network() const;
  /// It is log_zero if the fixed tables leave no weight. There are then no leaves.
  [[nodiscard]] double log_constant() const { return log_constant_; }
  [[nodiscard]] bool is_in_logs() const { return is_in_logs_; }

  /// These are by variable of the model. A source has the index of the variable that it came from.
  [[nodiscard]] int size(int variable) const { return model_sizes_[variable]; }
  [[nodiscard]] int source(int variable) const { return sources_[variable]; }
  [[nodiscard]] int source_size(int source) const { return sizes_[source]; }
  /// With no source, only one value is left, which is that for 0.
  [[nodiscard]] int value_for(int variable, int source_value) const {
    const std::span<const int> values = value_for_[variable];
    return values.empty() ? source_value : values[source_value];
  }
  /// Its place among `indicated`, or none.
  [[nodiscard]] int indicator(int variable) const { return indicators_[variable]; }
  /// A source's place among the given ones, or none.
  [[nodiscard]] int slot(int source) const { return slots_[source]; }
  /// For each of those, the variable that every case observes.
  [[nodiscard]] std::span<const int> given() const { return given_; }
  /// The other way from `value_for`, for one of those.
  [[nodiscard]] int source_value(int variable, int value) const;

  /// `scope` is that of the leaf's table. `given_values` has a row of lanes for each slot.
  void locate(int leaf, std::span<const int> scope, std::span<const int> given_values,
              std::size_t lanes, Slice& slice) const;

  /// From the sources' values to the model's. What was summed out is drawn from its posterior, or
  /// with no `random`, given its likeliest value.
  [[nodiscard]] std::vector<int> extend(std::vector<int> values, Random* random) const;

 private:
  enum class Fit : std::uint8_t { whole, part, by_case };

  std::vector<LogFactor> simplify_fixed(const Model& model, const Openings& openings,
                                        const std::vector<bool>& keeps, const Deadline& deadline);
  void link_directly();
  void add_leaf(std::span<const int> scope, bool is_own);
  void indicate(int variable);
  void indicate_lonely(std::span<const LogFactor> own);

  Evidence alike_;
  std::span<const int> model_sizes_;
  std::vector<int> sizes_;  // 1 where a variable is no source
  std::vector<bool> maximised_;
  std::optional<Simplified> simple_;  // without its graph
  double log_constant_ = 0;
  bool is_in_logs_ = false;

  std::vector<int> sources_, indicators_, slots_, given_, indicated_;
  Ragged<int> value_for_;  // empty where a variable is its own source, with all its values

  Ragged<Axis> shapes_;
  std::vector<Fit> fits_;
  std::vector<Kept> kept_;
  int first_indicator_ = 0;
  std::vector<Table> own_;
};

}  // namespace reckon
