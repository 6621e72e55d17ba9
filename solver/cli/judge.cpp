#include "cli/judge.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/unicode.hpp"
#include "io/results/results.hpp"
#include "io/text/table_reader.hpp"
#include "reckon/errors.hpp"
#include "report/json_line.hpp"

namespace reckon {
namespace {

constexpr std::string_view log_header = "winner,loser";
constexpr std::string_view header_with_draws = "winner,loser,draw";

// Unlike a comment or an empty row, which a user may have added.
bool starts_a_row(std::string_view line) {
  if (line.starts_with('"')) return true;
  return line.find(',') != line.npos && line.find_first_not_of(", \t") != line.npos &&
         !is_plain_comment(line);
}

// A log gets its third column only with its first draw, so that other logs stay as they were.
std::string with_draw_column(std::string_view content) {
  std::string wider;
  bool is_quoted = false;
  bool is_header = true;
  for (std::size_t start = 0; start < content.size();) {
    const std::size_t end = std::min(content.find('\n', start), content.size());
    std::string_view line = content.substr(start, end - start);
    const bool is_row = is_quoted || starts_a_row(trim(line));
    is_quoted ^= is_row && std::ranges::count(line, '"') % 2 == 1;
    if (!is_quoted && line.ends_with('\r')) line.remove_suffix(1);
    wider += line;
    if (is_row && !is_quoted) wider += std::exchange(is_header, false) ? ",draw" : ",0";
    wider += '\n';
    start = end + 1;
  }
  return wider;
}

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
  const std::string header(trim(content.substr(start, content.find('\n') - start)));
  has_draw_column_ = same_word(header, header_with_draws);
  if (!has_draw_column_ && !same_word(header, log_header)) {
    throw InputError(fmt::format("{}:1: a log starts with the line {}, so this file was left alone",
                                 name, log_header));
  }
  const auto read = [&](std::string_view text) {
    TextSource source(name, bytes_of(text), {.warn = options.warn});
    return read_results(source, {.nodes = earlier_.names, .is_log = true});
  };
  const std::size_t whole = content.rfind('\n') + 1;
  ResultsFile file = read(whole == 0 ? content : std::string_view(content).substr(0, whole));
  if (whole < content.size()) {
    // A last line with no end is kept if it names two nodes. Otherwise a crash cut it.
    bool is_sound = whole == 0;
    try {
      ResultsFile all = read(content);
      is_sound = all.left_out == file.left_out &&
                 (!has_draw_column_ || content.ends_with(",0") || content.ends_with(",1"));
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

void AskCommand::record(const std::string& winner, const std::string& loser, bool is_draw) {
  if (!log_) return;
  if (is_draw && !std::exchange(has_draw_column_, true))
    log_->replace(with_draw_column(log_->content()));
  log_->append(fmt::format("{},{}{}", csv_field(winner), csv_field(loser),
                           is_draw            ? ",1"
                           : has_draw_column_ ? ",0"
                                              : ""));
}

Judgement AskCommand::judge(Pair pair) {
  const std::string& a = earlier_.names[pair.a];
  const std::string& b = earlier_.names[pair.b];
  const std::string question = fmt::format("[{}, {}]", json_line(a), json_line(b));
  const std::string line = ask_(question);
  Judgement verdict = Judgement::draw;
  try {
    const Json answer = parse_json_object(line);
    if (!answer.contains("winner")) throw std::invalid_argument("it has no \"winner\"");
    if (!answer["winner"].is_null()) {
      const std::string winner = name_in(answer["winner"]);
      if (!same_text(winner, a) && !same_text(winner, b))
        throw std::invalid_argument("the winner must be one of the two, or null for a draw");
      verdict = same_text(winner, a) ? Judgement::first : Judgement::second;
    }
  } catch (const std::invalid_argument& error) {
    throw InputError(fmt::format("the command answered {} with {}: {}", quote(question),
                                 quote(line), error.what()));
  }
  verdict == Judgement::second ? record(b, a, false) : record(a, b, verdict == Judgement::draw);
  return verdict;
}

}  // namespace reckon
