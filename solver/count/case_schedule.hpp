// Shares a time limit among the cases of one model. Most cases may need far less than an equal
// share and a few far more, so a quick pass over all comes first, and the rest goes to those left.
#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "reckon/solve.hpp"

namespace reckon {

class CaseSchedule {
 public:
  struct Turn {
    std::size_t index = 0;
    double seconds = 0;
  };

  explicit CaseSchedule(std::size_t cases);

  /// Nothing once no case can gain from the time that is left, which may be infinite.
  std::optional<Turn> next(double seconds_left);
  /// With the best answer that the case has after its turn.
  void finish(Turn turn, const Summary& answer);

 private:
  struct OpenCase {
    std::size_t index;
    double seconds_had;
    bool has_answer;
  };

  [[nodiscard]] double quick_turn(double seconds_left) const;

  std::size_t cases_, started_ = 0;
  std::deque<OpenCase> this_pass_;
  std::vector<OpenCase> next_pass_;
};

}  // namespace reckon
