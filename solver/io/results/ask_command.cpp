#include "io/results/ask_command.hpp"

#include <fmt/format.h>

#include "io/results/results.hpp"
#include "io/text/json_line.hpp"
#include "io/text/table_reader.hpp"
#include "reckon/errors.hpp"

namespace reckon {
namespace {

constexpr std::string_view log_header = "winner,loser";

}  // namespace

AskCommand::AskCommand(Ask ask, std::vector<std::string> names, const std::filesystem::path& log,
                       const ReadOptions& options)
    : ask_(std::move(ask)), earlier_{std::move(names)} {
  if (log.empty()) return;
  log_.emplace(log);
  resume(log.string(), options);
}

void AskCommand::resume(const std::string& name, const ReadOptions& options) {
  const std::string content = log_->content();
  if (log_header.starts_with(content)) {
    if (!content.empty()) log_->cut_at(0);
    return log_->append(log_header);
  }
  const std::size_t start = content.starts_with("\xEF\xBB\xBF") ? 3 : 0;
  if (!same_word(trim(content.substr(start, content.find('\n') - start)), log_header)) {
    throw InputError(fmt::format("{}:1: a log starts with the line {}, so this file was left alone",
                                 name, log_header));
  }
  const auto read = [&](std::string_view text) {
    TextSource source(name, bytes_of(text), options);
    return read_results(source, {.nodes = earlier_.names});
  };
  const std::size_t whole = content.rfind('\n') + 1;
  ResultsFile file = read(whole == 0 ? content : std::string_view(content).substr(0, whole));
  if (whole < content.size()) {
    // A last line with no end is kept if it names two nodes. Otherwise a crash cut it.
    bool is_sound = whole == 0;
    try {
      ResultsFile all = read(content);
      is_sound = all.left_out == file.left_out;
      if (is_sound) file = std::move(all);
    } catch (const InputError&) {
      is_sound = false;
    }
    is_sound ? log_->append("") : log_->cut_at(whole);
    if (!is_sound && options.warn)
      options.warn(fmt::format("{}: dropped its unfinished last line, {}", name,
                               quote(content.substr(whole))));
  }
  if (file.left_out > 0 && options.warn) {
    options.warn(fmt::format("{}: left out {} with nodes that are not listed", name,
                             counted(file.left_out, "row")));
  }
  earlier_ = std::move(file.results);
}

bool AskCommand::judge(Pair pair) {
  const std::string& a = earlier_.names[pair.a];
  const std::string& b = earlier_.names[pair.b];
  const std::string question = fmt::format("[{}, {}]", json_line(a), json_line(b));
  const std::string line = ask_(question);
  std::string winner;
  try {
    const Json answer = parse_json_object(line);
    if (!answer.contains("winner")) throw std::invalid_argument("it has no \"winner\"");
    winner = name_in(answer["winner"]);
    if (winner != a && winner != b)
      throw std::invalid_argument("the winner must be one of the two");
  } catch (const std::invalid_argument& error) {
    throw InputError(fmt::format("the command answered {} with {}: {}", quote(question),
                                 quote(line), error.what()));
  }
  if (log_) log_->append(fmt::format("{},{}", csv_field(winner), csv_field(winner == a ? b : a)));
  return winner == a;
}

}  // namespace reckon
