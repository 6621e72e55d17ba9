#pragma once

#include <array>
#include <span>

#include "reckon/solve.hpp"

namespace reckon {

/// What a summary says of many cases, which need not all be held at once.
class CaseTally {
 public:
  void add(std::span<const Summary> answers);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t count(Status status) const {
    return by_status_[static_cast<std::size_t>(status)];
  }
  /// The first few, each once, with the cases that have it.
  [[nodiscard]] std::vector<std::string> warnings() const;

  Stop stop = Stop::solved;
  std::string why_unknown;  ///< The last warning of the first case that has no answer.

 private:
  struct Warning {
    std::string text;
    std::size_t first_case, others;
  };

  std::size_t size_ = 0, further_warnings_ = 0;
  std::array<std::size_t, 4> by_status_{};
  std::vector<Warning> warnings_;
};

}  // namespace reckon
