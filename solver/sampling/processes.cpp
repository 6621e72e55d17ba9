#include "sampling/processes.hpp"

#include <fmt/format.h>

#include <thread>

#include "core/random.hpp"

namespace reckon {
namespace {

constexpr std::size_t most_ahead = 8;
constexpr double clock_skew = 2;     // seconds between the processes' deadlines
constexpr double signal_skew = 0.3;  // and between their signals

void pause() { std::this_thread::sleep_for(std::chrono::microseconds(20)); }

}  // namespace

void begin_call(std::uint64_t input_digest) {
  ProcessGroup* processes = ProcessGroup::current;
  if (processes == nullptr) return;
  processes->runs_ = 0;
  processes->input_digest_ = input_digest;
  processes->send_to_others(packed(Exchange::Header{++processes->calls_, 0, 0}));
}

double from_first_process(double value, const Deadline& deadline) {
  share_in_turn<double>(
      1, 0, deadline, [value](std::uint64_t) { return value; },
      [&value](double first) { value = first; });
  return value;
}

Exchange::Exchange(std::uint64_t count, std::uint64_t signature, const Deadline& deadline,
                   Merge merge)
    : group_(*ProcessGroup::current),
      header_{group_.calls_, ++group_.runs_,
              derive_seed(derive_seed(group_.input_digest_, signature), count)},
      count_(count),
      deadline_(deadline),
      merge_(std::move(merge)),
      ended_(count == 0 || group_.lost) {}

std::uint64_t Exchange::own_count() const {
  const auto index = static_cast<std::uint64_t>(group_.index);
  return count_ <= index ? 0 : (count_ - index - 1) / group_.count + 1;
}

void Exchange::send(std::string_view result) {
  group_.send_to_others(packed(header_).append(result));
  own_.emplace_back(result);
}

bool Exchange::add(std::string_view result) {
  if (ended_) return false;
  send(result);
  merge_ready(most_ahead);
  return !ended_;
}

// An empty result ends the run at its place, for every process.
std::uint64_t Exchange::finish() {
  if (!ended_) send({});
  merge_ready(std::nullopt);
  return merged_;
}

void Exchange::merge_ready(std::optional<std::size_t> ahead) {
  while (!ended_) {
    const auto process = static_cast<int>(merged_ % group_.count);
    if (merge_from(process)) continue;
    if (ahead && own_.size() <= *ahead) return;
    ended_ = !keeps_waiting(process);
  }
}

// Returns whether anything had come.
bool Exchange::merge_from(int process) {
  const auto take = [&](std::string_view result) {
    ended_ = result.empty() || !merge_(merged_++, result) || merged_ == count_;
  };
  if (process == group_.index) {
    if (own_.empty()) return false;
    take(own_.front());
    own_.pop_front();
    return true;
  }
  const std::string* message = group_.front(process);
  if (message == nullptr) return false;
  std::string_view bytes = *message;
  Header header{UINT64_MAX, 0, 0};
  if (!bytes.empty()) unpack(header, bytes);
  const auto order = std::pair(header.call, header.run) <=> std::pair(header_.call, header_.run);
  if (std::is_gt(order)) {
    note_departure(process);
    return true;
  }
  if (std::is_eq(order) && header.signature != header_.signature && !bytes.empty()) {
    throw std::runtime_error(
        fmt::format("MPI ranks {} and {} are not doing the same work: each needs the same files, "
                    "options, build and kind of processor",
                    group_.index, process));
  }
  if (std::is_eq(order)) take(bytes);
  group_.pop(process);
  return true;
}

// That is as it should be at the deadline, or after a signal that is about to arrive here too.
void Exchange::note_departure(int process) {
  ended_ = true;
  for (const Stopwatch watch; deadline_.remaining() > clock_skew && !deadline_.interrupted();) {
    if (watch.seconds() > signal_skew) {
      throw std::runtime_error(
          fmt::format("MPI rank {} gave up before the work was done", process));
    }
    pause();
  }
}

bool Exchange::keeps_waiting(int process) {
  pause();
  if (!deadline_.expired()) return true;
  if (!overdue_) overdue_.emplace();
  if (overdue_->seconds() < (deadline_.interrupted() ? signal_skew : clock_skew)) return true;
  group_.lost = process;
  return false;
}

}  // namespace reckon
