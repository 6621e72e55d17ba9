#pragma once

#include <optional>

#include "cli/option_list.hpp"

namespace reckon {

/// By name as on the command line, such as "--time" or "MODEL": the words for an option. A flag has
/// none.
using Keywords = std::map<std::string, std::vector<std::string>, std::less<>>;

/// Stores each keyword as its option is declared. That takes microseconds, where a parser for the
/// command line would take longer than a small model does.
class KeywordReader final : public OptionList {
 public:
  explicit KeywordReader(Keywords keywords) : left_(std::move(keywords)) {}

  void examples(const char* /*lines*/) override {}
  void positional(const char* name, std::string& target, const char* help,
                  bool /*required*/) override {
    text(name, "", target, help);
  }
  void flag(const char* name, bool& target, const char* /*help*/) override {
    if (take(name)) target = true;
  }
  void list(const char* name, const char* /*type*/, std::vector<std::string>& target,
            const char* /*help*/) override {
    if (auto words = take(name)) target = std::move(*words);
  }
  void value(const char* name, const std::string& /*type*/, const char* /*help*/,
             const Store& store) override {
    for (const std::string& word : take(name).value_or(std::vector<std::string>())) store(word);
  }

  /// Throws UsageError if a keyword was no option.
  void finish(std::string_view command) const {
    if (!left_.empty())
      throw UsageError(fmt::format("{} has no option {}", command, left_.begin()->first));
  }

 private:
  std::optional<std::vector<std::string>> take(std::string_view name) {
    const auto found = left_.find(name);
    if (found == left_.end()) return std::nullopt;
    return std::move(left_.extract(found).mapped());
  }

  Keywords left_;
};

}  // namespace reckon
