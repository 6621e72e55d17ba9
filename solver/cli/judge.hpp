#pragma once

#include <optional>

#include "reckon/rank.hpp"
#include "reckon/read.hpp"
#include "system/append_log.hpp"
#include "system/child_process.hpp"

namespace reckon {

/// A Referee that asks the user's command. Its log is a file of results like any other.
class AskCommand {
 public:
  /// `log` may be empty. Throws InputError if it is some other file.
  AskCommand(Ask ask, std::vector<std::string> names, const std::filesystem::path& log,
             const ReadOptions& options);

  /// The nodes, and what the log held of them.
  [[nodiscard]] const Results& earlier() const { return earlier_; }

  /// Throws InputError, Expired, or std::system_error if the log takes no more.
  Judgement judge(Pair pair);

 private:
  void resume(const std::string& name, const ReadOptions& options);
  void record(const std::string& winner, const std::string& loser, bool is_draw);

  Ask ask_;
  Results earlier_;
  std::optional<AppendLog> log_;
  bool has_draw_column_ = false;
};

}  // namespace reckon
