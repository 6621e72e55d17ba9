#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "reckon/walk.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// Puts questions to a crawler, several at once if it allows that, and waits out its rate limits.
/// One question at a time is asked on the caller's thread.
class CrawlQuestions {
 public:
  struct Reply {
    std::uint32_t number = 0;
    NodeData data{};
    std::exception_ptr error{};  ///< What the crawler threw, or Expired.
  };

  CrawlQuestions(const Crawler& crawler, int most_open, const Deadline& deadline)
      : crawler_(crawler), most_open_(most_open), deadline_(deadline) {}
  ~CrawlQuestions() { finish(); }

  [[nodiscard]] bool has_room() const { return open_ < most_open_; }
  void ask(std::uint32_t number, std::string node);
  /// Waits for any of the open questions.
  Reply next();
  /// Waits for those that the crawler has, and drops the others. Returns how many it ever answered.
  std::uint64_t finish();

 private:
  using Lock = std::unique_lock<std::mutex>;

  void answer_first(Lock& lock);
  NodeData insist(const std::string& node, Lock& lock);
  void serve();

  const Crawler& crawler_;
  std::size_t most_open_, open_ = 0;
  const Deadline& deadline_;
  std::vector<std::thread> threads_;

  std::mutex mutex_;  // for all below
  std::condition_variable asked_, replied_;
  std::deque<std::pair<std::uint32_t, std::string>> waiting_;
  std::deque<Reply> replies_;
  Deadline pause_{0, nullptr};
  std::uint64_t answered_ = 0;
  bool is_finished_ = false;
  std::exception_ptr first_error_;
};

}  // namespace reckon
