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

NodeData node_data(const Json& answer) {
  if (const auto reason = answer.find("unavailable");
      reason != answer.end() && !reason->is_null() && *reason != false)
    return {{},
            {},
            reason->is_string()    ? reason->get<std::string>()
            : reason->is_boolean() ? ""
                                   : reason->dump()};
  const auto neighbors = answer.find("neighbors");
  if (neighbors == answer.end() || !neighbors->is_array()) {
    throw std::invalid_argument("it has no list \"neighbors\"");
  }
  NodeData data;
  for (const Json& neighbor : *neighbors) {
    data.neighbors.push_back(name_in(neighbor));
    if (data.neighbors.back().find_first_of("\r\n") != std::string::npos) {
      throw std::invalid_argument("a name holds a line break, so it could not be asked for");
    }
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

NodeData parse_node_data(std::string_view line) { return node_data(parse_json_object(line)); }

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
  if (auto entry = cached_.extract(composed(node))) {
    ++from_cache_;
    return std::move(entry.mapped());
  }
  const std::string line = ask_(node);
  NodeData data;
  try {
    data = parse_node_data(line);
  } catch (const std::invalid_argument& error) {
    throw InputError(
        fmt::format("the command answered {} with {}: {}", quote(node), quote(line), error.what()));
  }
  if (log_ && data.unavailable) {
    log_->append(json_line({{"node", node}, {"unavailable", *data.unavailable}}));
  } else if (log_) {
    log_->append(json_line(
        {{"node", node}, {"neighbors", data.neighbors}, {"attributes", data.attributes}}));
  }
  return data;
}

}  // namespace reckon
