#pragma once

#include "network/crawl_questions.hpp"
#include "network/name_table.hpp"

namespace reckon {

/// Thrown by a crawl that can go no further.
struct Halt {
  Stop reason;
};

/// All that a crawler has said. Its numbers follow the order in which answers happened to arrive,
/// so no result may depend on them.
class Answers {
 public:
  enum class Id : std::uint32_t {};
  struct Answer {
    std::vector<Id>
        neighbors;  ///< In the order of their names, without repeats or the node itself.
    std::map<std::string, std::string> attributes;
    std::optional<std::string> unavailable;

    /// Empty if there is none.
    [[nodiscard]] std::string_view cell(const std::string& attribute) const;
  };

  Answers(const Crawler& crawler, int concurrent, const Deadline& deadline)
      : questions_(crawler, concurrent, deadline), deadline_(deadline) {}

  /// Other attributes are dropped.
  void keep(std::vector<std::string> attributes) { kept_ = std::move(attributes); }

  Id id_of(std::string_view name);
  [[nodiscard]] std::string_view name(Id id) const { return names_[static_cast<std::size_t>(id)]; }
  /// Null until it has come. It stays where it is.
  [[nodiscard]] const Answer* find(Id id) const {
    return entries_[static_cast<std::size_t>(id)].answer.get();
  }
  /// The place of `id` among the neighbours.
  [[nodiscard]] std::optional<std::size_t> place_in(const Answer& answer, Id id) const;

  [[nodiscard]] bool has_room() const { return questions_.has_room(); }
  /// Unless it was asked before, or there is no room.
  void ask(Id id);
  /// For one more answer. Throws Halt.
  void wait();

  [[noreturn]] void fail(std::string cause);
  [[nodiscard]] const std::string& failure() const { return failure_; }
  /// Waits for those in flight, and returns how many came in all.
  std::uint64_t finish() { return questions_.finish(); }

 private:
  struct Entry {
    std::unique_ptr<Answer> answer;
    bool is_asked = false;
  };

  CrawlQuestions questions_;
  const Deadline& deadline_;
  NodeNames names_;
  std::vector<Entry> entries_;
  std::vector<std::string> kept_;
  std::string failure_;
  std::optional<Stop> ended_;
};

}  // namespace reckon
