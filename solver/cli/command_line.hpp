// A thin layer over CLI11, so that only one file has to compile it.
#pragma once

#include <memory>

#include "cli/manual.hpp"
#include "cli/option_list.hpp"

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
}

namespace reckon {

/// A command, or the whole program.
class Command final : public OptionList {
 public:
  Command(const char* name, const char* purpose);
  /// `chosen` is called if the command line names it.
  Command subcommand(const char* name, const char* purpose, std::function<void()> chosen);
  void examples(const char* lines) override;
  /// Adds an option that prints what `print_from` makes of all the commands, and ends the program.
  void printer(const char* name, const char* help,
               std::string (*print_from)(const std::vector<CommandFacts>&));
  /// Returns false if it has printed the help or the version. Throws UsageError.
  bool parse(int argc, char** argv);

  void positional(const char* name, std::string& target, const char* help, bool required) override;
  void positionals(const char* name, std::vector<std::string>& target, const char* help);
  void flag(const char* name, bool& target, const char* help) override;
  void list(const char* name, const char* type, std::vector<std::string>& target,
            const char* help) override;
  void value(const char* name, const std::string& type, const char* help,
             const Store& store) override;

 private:
  explicit Command(std::shared_ptr<CLI::App> app);

  std::shared_ptr<CLI::App> app_;
};

}  // namespace reckon
