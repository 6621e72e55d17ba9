#include "cli/command_line.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>

namespace reckon {

namespace {

void add_facts(const CLI::App& app, const std::string& name, std::vector<CommandFacts>& all) {
  CommandFacts facts{name, app.get_description(), app.get_footer(), {}, {}};
  for (const CLI::Option* option : app.get_options()) {
    facts.options.push_back(
        {option->get_name(), option->get_type_name(), option->get_description()});
  }
  const std::vector<const CLI::App*> below = app.get_subcommands({});
  for (const CLI::App* one : below) facts.subcommands.push_back(one->get_name());
  all.push_back(std::move(facts));
  for (const CLI::App* one : below) add_facts(*one, name + ' ' + one->get_name(), all);
}

}  // namespace

Command::Command(std::shared_ptr<CLI::App> app) : app_(std::move(app)) {
  app_->set_version_flag("--version", "reckon " RECKON_VERSION);
  app_->require_subcommand(0, 1);
}

Command::Command(const char* name, const char* purpose)
    : Command(std::make_shared<CLI::App>(purpose, name)) {}

Command Command::subcommand(const char* name, const char* purpose, std::function<void()> chosen) {
  return Command({app_, app_->add_subcommand(name, purpose)->callback(std::move(chosen))});
}

void Command::examples(const char* lines) { app_->footer(fmt::format("Examples:\n{}", lines)); }

void Command::printer(const char* name, const char* help,
                      std::string (*print_from)(const std::vector<CommandFacts>&)) {
  const auto print = [app = app_.get(), print_from] {
    std::vector<CommandFacts> all;
    add_facts(*app, app->get_name(), all);
    throw CLI::CallForVersion(print_from(all), 0);
  };
  app_->add_flag_callback(name, print, help);
}

bool Command::parse(int argc, char** argv) {
  try {
    app_->parse(argc, argv);
    return true;
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() != 0) throw UsageError(fmt::format("{} (see --help)", error.what()));
    app_->exit(error);
    return false;
  }
}

void Command::positional(const char* name, std::string& target, const char* help, bool required) {
  app_->add_option(name, target, help)->required(required)->type_name("");
}

void Command::positionals(const char* name, std::vector<std::string>& target, const char* help) {
  app_->add_option(name, target, help)->required()->type_name("");
}

void Command::flag(const char* name, bool& target, const char* help) {
  app_->add_flag(name, target, help);
}

void Command::list(const char* name, const char* type, std::vector<std::string>& target,
                   const char* help) {
  app_->add_option(name, target, help)->type_name(type)->allow_extra_args(false);
}

void Command::value(const char* name, const std::string& type, const char* help,
                    const Store& store) {
  const auto store_each = [store](const CLI::results_t& values) {
    std::ranges::for_each(values, store);
    return true;
  };
  app_->add_option(name, store_each, help)
      ->type_name(type)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

}  // namespace reckon
