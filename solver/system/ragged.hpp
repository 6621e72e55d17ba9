#pragma once

#include <cstdint>
#include <span>

#include "system/buffer.hpp"

namespace reckon {

/// Short rows in one array, so that millions of them need no allocation each. Adding to it spoils
/// the views of its rows.
template <class Item>
class Ragged {
 public:
  void reserve(std::size_t rows, std::size_t items) {
    ends_.reserve(rows + 1);
    items_.reserve(items);
  }
  template <class Row>
  void push_back(const Row& row) {
    for (const Item& item : row) add(item);
    end_row();
  }
  /// To the row that is being written.
  void add(const Item& item) { items_.push_back(item); }
  void end_row() {
    if (items_.size() > UINT32_MAX) throw std::bad_alloc();
    ends_.push_back(static_cast<std::uint32_t>(items_.size()));
  }

  [[nodiscard]] std::size_t size() const { return ends_.size() - 1; }
  std::span<const Item> operator[](std::size_t row) const {
    return {items_.data() + ends_[row], items_.data() + ends_[row + 1]};
  }
  [[nodiscard]] std::span<const Item> back() const { return (*this)[size() - 1]; }
  /// Of all the rows, in turn.
  [[nodiscard]] std::span<const Item> items() const { return items_; }

 private:
  Buffer<Item> items_;
  Buffer<std::uint32_t> ends_{0};
};

}  // namespace reckon
