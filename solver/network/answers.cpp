#include "network/answers.hpp"

#include <algorithm>

#include "core/text.hpp"
#include "system/run_limits.hpp"

namespace reckon {

std::string_view Answers::Answer::cell(const std::string& attribute) const {
  const auto found = attributes.find(attribute);
  return found == attributes.end() ? std::string_view() : trim(found->second);
}

Answers::Id Answers::id_of(std::string_view name) {
  const Id id{names_.add(name)};
  entries_.resize(names_.size());
  return id;
}

std::optional<std::size_t> Answers::place_in(const Answer& answer, Id id) const {
  const auto found = std::ranges::lower_bound(answer.neighbors, name(id), {},
                                              [&](Id other) { return name(other); });
  if (found == answer.neighbors.end() || *found != id) return std::nullopt;
  return found - answer.neighbors.begin();
}

void Answers::ask(Id id) {
  if (has_room() && !ended_ &&
      !std::exchange(entries_[static_cast<std::size_t>(id)].is_asked, true))
    questions_.ask(static_cast<std::uint32_t>(id), std::string(name(id)));
}

void Answers::fail(std::string cause) {
  if (failure_.empty()) failure_ = std::move(cause);
  ended_ = Stop::failed;
  throw Halt{Stop::failed};
}

void Answers::wait() {
  if (ended_) throw Halt{*ended_};
  CrawlQuestions::Reply reply = questions_.next();
  try {
    if (reply.error) std::rethrow_exception(reply.error);
  } catch (const Expired&) {
    ended_ = stop_for(deadline_);
    throw Halt{*ended_};
  } catch (const std::runtime_error& error) {
    fail(error.what());
  }
  std::vector<Id> list;
  if (!reply.data.unavailable) {
    for (const std::string& other : reply.data.neighbors) list.push_back(id_of(other));
  }
  std::erase(list, Id{reply.number});
  std::ranges::sort(list, {}, [&](Id other) { return name(other); });
  list.erase(std::unique(list.begin(), list.end()), list.end());
  std::erase_if(reply.data.attributes,
                [&](const auto& cell) { return std::ranges::count(kept_, cell.first) == 0; });
  entries_[reply.number].answer = std::make_unique<Answer>(
      Answer{std::move(list), std::move(reply.data.attributes), std::move(reply.data.unavailable)});
}

}  // namespace reckon
