#pragma once

#include <mutex>
#include <optional>
#include <unordered_map>

#include "reckon/walk.hpp"
#include "system/append_log.hpp"
#include "system/child_process.hpp"

namespace reckon {

/// A Crawler that asks the user's command, unless the cache has the answer. Several threads may use
/// it at once.
class CrawlCommand {
 public:
  /// `cache` may be empty. Throws InputError if it is some other file.
  CrawlCommand(Ask ask, const std::filesystem::path& cache);

  /// Throws InputError, Expired, or std::system_error if the cache takes no more.
  NodeData fetch(const std::string& node);

  [[nodiscard]] std::uint64_t from_cache() const { return from_cache_; }

 private:
  void load(const std::string& name);

  Ask ask_;
  std::mutex mutex_;  // for all below
  std::optional<AppendLog> log_;
  std::unordered_map<std::string, NodeData> cached_;
  std::uint64_t from_cache_ = 0;
};

/// Throws std::invalid_argument with the cause.
NodeData parse_node_data(std::string_view line);

/// How to listen to a command that has so many questions open.
Listening listening_to_crawl(int concurrent, bool has_cache);

}  // namespace reckon
