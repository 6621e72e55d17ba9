#include "cli/manual.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <span>

namespace reckon {
namespace {

std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) {
    escaped += c == '\\'   ? "\\e"
               : c == '-'  ? "\\-"
               : c == '\'' ? "\\(aq"
               : c == '\n' ? "\n\\&"
                           : std::string(1, c);
  }
  return escaped + '\n';
}

}  // namespace

std::string man_page(const std::vector<CommandFacts>& commands) {
  std::string page = fmt::format(
      ".TH RECKON 1 \"\" \"reckon {}\"\n.SH NAME\n"
      "reckon \\- count what is too large to enumerate\n"
      ".SH SYNOPSIS\n.B reckon\n.I COMMAND\n[\\fIOPTIONS\\fR]\n.SH DESCRIPTION\n{}.SH COMMANDS\n",
      RECKON_VERSION, roff(commands[0].purpose));
  for (const CommandFacts& command : std::span(commands).subspan(1)) {
    page += fmt::format(".SS {}\n{}", command.name, roff(command.purpose + '.'));
    for (const auto& [name, type, help] : command.options) {
      if (name == "--help" || name == "--version") continue;
      page += fmt::format(".TP\n.B {}{}",
                          roff(type.empty() ? name : fmt::format("{} {}", name, type)), roff(help));
    }
    if (!command.examples.empty()) page += fmt::format(".PP\n.nf\n{}.fi\n", roff(command.examples));
  }
  return page +
         ".SH EXIT STATUS\n"
         "0 answered; 1 an output could not be written, or a process failed; 2 wrong call; 3 bad\n"
         "input; 4 no answer within the limits; 128 plus the signal after SIGINT or SIGTERM.\n"
         ".SH ENVIRONMENT\n.TP\n.B RECKON_MPI=off\n"
         "Each process that mpirun or srun starts runs by itself.\n";
}

std::string bash_completion(const std::vector<CommandFacts>& commands) {
  std::vector<std::string> cases;
  for (const CommandFacts& command : commands) {
    const std::string pattern = fmt::format("\"{} \"*", command.name);
    std::vector<std::string> names;
    std::string lines;
    for (auto [name, type, help] : command.options) {
      if (!name.starts_with("--")) continue;
      names.push_back(name);
      if (type.find('|') == std::string::npos) continue;
      std::ranges::replace(type, '|', ' ');
      lines += fmt::format("    {}\":{}\") words='{}' ;;\n", pattern, name, type);
    }
    cases.push_back(lines + fmt::format("    {}) words='{}' options='{}' ;;\n", pattern,
                                        fmt::join(command.subcommands, " "),
                                        fmt::join(names, " ")));
  }
  std::ranges::reverse(cases);  // the longest names must match first
  return fmt::format(
      "_reckon() {{\n"
      "  local words= options= typed=${{COMP_WORDS[COMP_CWORD]}}\n"
      "  case \"reckon ${{COMP_WORDS[*]:1:COMP_CWORD-1}} :${{COMP_WORDS[COMP_CWORD-1]}}\" in\n"
      "{}  esac\n"
      "  [[ $typed == -* ]] && words=$options\n"
      "  mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$typed\")\n"
      "}}\n"
      "complete -o default -F _reckon reckon\n",
      fmt::join(cases, ""));
}

}  // namespace reckon
