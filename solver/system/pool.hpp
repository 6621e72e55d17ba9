#pragma once

#include <memory>
#include <mutex>
#include <vector>

namespace reckon {

/// Working memory that threads borrow in turn, so that a repeated call finds it ready.
template <class Item>
class Pool {
 public:
  /// A new item is made from the arguments. One whose work throws is dropped.
  template <class Work, class... Arguments>
  void lend(Work work, const Arguments&... arguments) {
    std::unique_ptr<Item> item;
    {
      const std::scoped_lock lock(mutex_);
      if (!idle_.empty()) {
        item = std::move(idle_.back());
        idle_.pop_back();
      }
    }
    if (!item) item = std::make_unique<Item>(arguments...);
    work(*item);
    const std::scoped_lock lock(mutex_);
    idle_.push_back(std::move(item));
  }

 private:
  std::mutex mutex_;
  std::vector<std::unique_ptr<Item>> idle_;
};

}  // namespace reckon
