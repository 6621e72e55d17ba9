// A thin layer over CLI11, so that only one file has to compile it.
#pragma once

#include <fmt/format.h>

#include <climits>
#include <functional>
#include <map>
#include <memory>

#include "cli/manual.hpp"
#include "cli/values.hpp"
#include "reckon/errors.hpp"

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
}

namespace reckon {

/// A command, or the whole program. An option is declared once, with its help and where it goes.
class Command {
 public:
  using Store = std::function<void(const std::string&)>;

  Command(const char* name, const char* purpose);
  /// `chosen` is called if the command line names it.
  Command subcommand(const char* name, const char* purpose, std::function<void()> chosen);
  void examples(const std::string& lines);
  /// Adds an option that prints what `print_from` makes of all the commands, and ends the program.
  void printer(const char* name, const char* help,
               std::string (*print_from)(const std::vector<CommandFacts>&));
  /// Returns false if it has printed the help or the version. Throws UsageError.
  bool parse(int argc, char** argv);

  void positional(const char* name, std::string& target, const char* help, bool required);
  void positionals(const char* name, std::vector<std::string>& target, const char* help);
  void flag(const char* name, bool& target, const char* help);
  /// An option that may be given many times.
  void list(const char* name, const char* type, std::vector<std::string>& target, const char* help);
  void value(const char* name, const std::string& type, const char* help, const Store& store);

  template <class Target>
  void text(const char* name, const char* type, Target& target, const char* help) {
    value(name, type, help, [name, &target](const std::string& given) {
      if (given.empty()) throw UsageError(fmt::format("{} must not be empty", name));
      target = given;
    });
  }

  template <class Target>
  void count(const char* name, Target& target, const char* help, std::uint64_t highest = INT_MAX) {
    value(name, "N", help,
          [=, &target](const std::string& given) { target = parse_count(name, given, highest); });
  }

  template <class Target>
  void real(const char* name, const char* type, Target& target, const char* help) {
    value(name, type, help,
          [=, &target](const std::string& given) { target = parse_real(name, given); });
  }

  template <class Target, class Value>
  void choice(const char* name, Target& target, const std::map<std::string, Value>& names,
              const char* help) {
    std::string all;
    for (const auto& entry : names) all += (all.empty() ? "" : "|") + entry.first;
    value(name, all, help, [=, &target](const std::string& given) {
      if (!names.contains(given)) throw UsageError(fmt::format("{} must be one of {}", name, all));
      target = names.at(given);
    });
  }

 private:
  explicit Command(std::shared_ptr<CLI::App> app);

  std::shared_ptr<CLI::App> app_;
};

}  // namespace reckon
