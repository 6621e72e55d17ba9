// The cache is JSON lines: a first line with its version, then each answer with its node's name.
#include "cli/crawler.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "core/unicode.hpp"
#include "reckon/errors.hpp"
#include "report/json_line.hpp"

namespace reckon {
namespace {

constexpr int cache_version = 1;

bool has(const Json& answer, const char* key) {
  return answer.contains(key) && !answer.at(key).is_null();
}

void add_names(const Json& answer, const char* key, std::vector<std::string>& names) {
  const auto list = answer.find(key);
  if (list == answer.end() || !list->is_array())
    throw std::invalid_argument(fmt::format("it has no list \"{}\"", key));
  for (const Json& name : *list) {
    names.push_back(name_in(name));
    if (names.back().find_first_of("\r\n") != std::string::npos)
      throw std::invalid_argument("a name holds a line break, so it could not be asked for");
  }
}

NodeData node_data(const Json& answer) {
  if (const auto reason = answer.find("unavailable");
      reason != answer.end() && !reason->is_null() && *reason != false)
    return {{},
            {},
            reason->is_string()    ? reason->get<std::string>()
            : reason->is_boolean() ? ""
                                   : reason->dump()};
  NodeData data;
  if (!has(answer, "neighbors") && (has(answer, "in") || has(answer, "out"))) {
    add_names(answer, "in", data.neighbors);
    add_names(answer, "out", data.neighbors);
  } else {
    add_names(answer, "neighbors", data.neighbors);
  }
  const auto attributes = answer.find("attributes");
  if (attributes == answer.end() || attributes->is_null()) return data;
  if (!attributes->is_object()) throw std::invalid_argument("\"attributes\" is not an object");
  for (const auto& [name, value] : attributes->items()) {
    if (!value.is_null())
      data.attributes[name] = value.is_string() ? value.get<std::string>() : value.dump();
  }
  return data;
}

}  // namespace

NodeData parse_node_data(std::string_view line) {
  const Json answer = parse_json_object(line);
  if (!has(answer, "retry_after")) return node_data(answer);
  // A limit's reply may come with empty lists, or as "unavailable", which must not be cached.
  const auto is_filled = [&](const char* key) {
    return has(answer, key) && !answer.at(key).empty();
  };
  const Json& wait = answer.at("retry_after");
  if (is_filled("neighbors") || is_filled("in") || is_filled("out")) return node_data(answer);
  // A Retry-After header is text.
  const std::optional<double> seconds =
      to_number(wait.is_string() ? wait.get<std::string>() : wait.dump());
  if (!seconds) throw std::invalid_argument("\"retry_after\" is not a number of seconds");
  return {.retry_after = seconds};
}

Listening listening_to_crawl(int concurrent, bool has_cache) {
  constexpr double grace = 1;  // answers that are paid for against a late end
  Listening listening{.grace = has_cache ? grace : 0};
  if (concurrent == 1) return listening;
  listening.question_of = [](std::string_view line) {
    const Json answer = parse_json_object(line);
    if (!has(answer, "node"))
      throw std::invalid_argument("with --concurrent, each answer must name its \"node\"");
    return name_in(answer.at("node"));
  };
  return listening;
}

CrawlCommand::CrawlCommand(Ask ask, const std::filesystem::path& cache) : ask_(std::move(ask)) {
  if (cache.empty()) return;
  log_.emplace(cache);
  load(cache.string());
}

void CrawlCommand::load(const std::string& name) {
  const std::string first_line = Json{{"reckon_crawl_cache", cache_version}}.dump();
  const std::string content = log_->content();
  if (first_line.starts_with(content)) {
    if (!content.empty()) log_->cut_at(0);
    return log_->append(first_line);
  }
  long number = 1;
  for (std::size_t start = 0; start < content.size(); ++number) {
    const std::size_t end = std::min(content.find('\n', start), content.size());
    const std::string_view line = trim(std::string_view(content).substr(start, end - start));
    try {
      if (number == 1 && !line.starts_with("{\"reckon_crawl_cache\"")) {
        throw std::invalid_argument("this is not a crawl cache, so it was left alone");
      }
      const Json record = line.empty() ? Json() : parse_json_object(line);
      if (number == 1 && record.at("reckon_crawl_cache") != cache_version) {
        throw std::invalid_argument("this cache is from a later version of reckon");
      }
      if (number > 1 && !line.empty())
        cached_[composed(name_in(record.value("node", Json())))] = node_data(record);
      if (end == content.size()) log_->append("");
    } catch (const std::invalid_argument& error) {
      if (end < content.size() || number == 1) {
        throw InputError(fmt::format("{}:{}: {}", name, number, error.what()));
      }
      log_->cut_at(start);
    }
    start = end + 1;
  }
}

NodeData CrawlCommand::fetch(const std::string& node) {
  std::unique_lock lock(mutex_);
  if (auto entry = cached_.extract(composed(node))) {
    ++from_cache_;
    return std::move(entry.mapped());
  }
  lock.unlock();
  const std::string line = ask_(node);
  NodeData data;
  try {
    data = parse_node_data(line);
  } catch (const std::invalid_argument& error) {
    throw InputError(
        fmt::format("the command answered {} with {}: {}", quote(node), quote(line), error.what()));
  }
  if (!log_ || data.retry_after) return data;
  lock.lock();
  if (data.unavailable) {
    log_->append(json_line({{"node", node}, {"unavailable", *data.unavailable}}));
  } else {
    log_->append(json_line(
        {{"node", node}, {"neighbors", data.neighbors}, {"attributes", data.attributes}}));
  }
  return data;
}

}  // namespace reckon
