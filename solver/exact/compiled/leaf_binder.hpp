#pragma once

#include "exact/compiled/bound_table.hpp"
#include "exact/compiled/wiring.hpp"
#include "exact/passes.hpp"

namespace reckon {

/// The numbers of one inquiry, which its batches share.
struct BoundNumbers {
  /// `own` has the model's values for each of the wiring's kept tables.
  BoundNumbers(const Model& model, const Wiring& wiring, std::span<const BoundTable> own,
               const Inquiry& asked);

  const Inquiry& inquiry;
  std::vector<BoundTable> fresh, likelihoods;
  std::vector<const BoundTable*> kept;
};

/// Sets a plan's leaves for a batch of cases, one in each lane. For one thread at a time.
class LeafBinder {
 public:
  LeafBinder(const Model& model, const Wiring& wiring);

  /// The leaves last until the next call. Throws Expired.
  void bind(const BoundNumbers& numbers, std::size_t first, std::size_t lanes, Passes& passes,
            const Deadline& deadline);

  /// Of a source that is given.
  [[nodiscard]] int given_value(int source, std::size_t lane) const {
    return given_values_[wiring_.slot(source) * lanes_ + lane];
  }
  /// Valid until the next call.
  const Wiring::Slice& locate(int leaf, std::span<const int> scope);

 private:
  void lay_out_indicators(const Inquiry& inquiry, std::span<const Evidence> cases);
  void weigh(const BoundNumbers& numbers, std::size_t index, std::size_t first,
             const Deadline& deadline);
  void observe(std::span<const Evidence> cases);
  Operand read(int leaf, std::span<const int> scope, Operand table);
  double* entries_of(const Operand& indicator) {
    return indicator_entries_.data() + (indicator.data - indicator_entries_.data());
  }

  // Over all the values of its variable.
  struct Indicator {
    Operand table;
    bool is_used = false, is_written = false;
  };

  const Model& model_;
  const Wiring& wiring_;
  std::size_t lanes_ = 1;
  std::size_t entries_for_all_ = 0, entries_for_each_ = 0;  // of the leaves that are copied
  std::vector<int> given_values_, scope_;
  std::vector<Indicator> indicators_;
  Buffer<double> ones_, indicator_entries_, copies_, product_;
  double* next_copy_ = nullptr;
  Wiring::Slice slice_;
};

}  // namespace reckon
