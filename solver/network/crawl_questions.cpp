#include "network/crawl_questions.hpp"

#include <fmt/format.h>

#include <cassert>

#include "core/text.hpp"
#include "reckon/errors.hpp"

namespace reckon {

void CrawlQuestions::ask(std::uint32_t number, std::string node) {
  assert(has_room());
  const Lock lock(mutex_);
  waiting_.emplace_back(number, std::move(node));
  if (++open_ > threads_.size() && most_open_ > 1) threads_.emplace_back([this] { serve(); });
  asked_.notify_one();
}

CrawlQuestions::Reply CrawlQuestions::next() {
  assert(open_ > 0);
  Lock lock(mutex_);
  if (threads_.empty()) answer_first(lock);
  replied_.wait(lock, [&] { return !replies_.empty(); });
  Reply reply = std::move(replies_.front());
  replies_.pop_front();
  --open_;
  return reply;
}

std::uint64_t CrawlQuestions::finish() {
  {
    const Lock lock(mutex_);
    is_finished_ = true;
  }
  asked_.notify_all();
  for (std::thread& thread : std::exchange(threads_, {})) thread.join();
  return answered_;
}

void CrawlQuestions::serve() {
  Lock lock(mutex_);
  while (true) {
    asked_.wait(lock, [&] { return is_finished_ || !waiting_.empty(); });
    if (is_finished_) return;
    answer_first(lock);
  }
}

void CrawlQuestions::answer_first(Lock& lock) {
  const auto [number, node] = std::move(waiting_.front());
  waiting_.pop_front();
  Reply reply{number};
  try {
    reply.data = insist(node, lock);
    ++answered_;
  } catch (...) {
    if (!lock) lock.lock();
    if (!first_error_) first_error_ = std::current_exception();
    reply.error = first_error_;
  }
  replies_.push_back(std::move(reply));
  replied_.notify_one();
}

// A rate limit is the service's and not one node's, so every question waits it out.
NodeData CrawlQuestions::insist(const std::string& node, Lock& lock) {
  constexpr double shortest_pause = 0.02;  // also between looks at the deadline
  constexpr int most_refusals = 50;        // a limit that is lifted late against one that never is
  std::uint64_t answered = answered_;
  for (int refusals = 0; refusals < most_refusals;) {
    while (!pause_.expired() && !is_finished_ && !first_error_ && !deadline_.expired()) {
      const std::chrono::duration<double> nap(std::min(pause_.remaining(), shortest_pause));
      lock.unlock();
      std::this_thread::sleep_for(nap);
      lock.lock();
    }
    if (is_finished_ || first_error_ || deadline_.expired()) throw Expired();
    lock.unlock();
    NodeData data = crawler_(node);
    lock.lock();
    if (!data.retry_after) return data;
    if (!(*data.retry_after >= 0 && *data.retry_after < infinity)) {
      throw InputError(fmt::format("retry_after for {} is {}, but must be 0 seconds or more",
                                   quote(node), *data.retry_after));
    }
    pause_ = {std::max({*data.retry_after, pause_.remaining(), shortest_pause}), nullptr};
    refusals = std::exchange(answered, answered_) == answered_ ? refusals + 1 : 0;
  }
  throw InputError(
      fmt::format("{} was put off {} times in a row with retry_after", quote(node), most_refusals));
}

}  // namespace reckon
