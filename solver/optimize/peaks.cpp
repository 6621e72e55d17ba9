#include "optimize/peaks.hpp"

#include <algorithm>

namespace reckon {

Peaks::Peaks(int variables) {
  constexpr std::size_t most_peaks = 256;
  constexpr std::size_t most_values = 1 << 18;
  capacity_ = std::clamp<std::size_t>(most_values / (variables + 1), 2, most_peaks);
}

void Peaks::add(Peak peak) {
  if (peak.log_weight == log_zero) return;
  const auto [first, last] =
      std::equal_range(peaks_.begin(), peaks_.end(), peak,
                       [](const Peak& a, const Peak& b) { return a.log_weight > b.log_weight; });
  const std::span ties(first, last);
  if (const auto same = std::ranges::find(ties, peak.values, &Peak::values); same != ties.end()) {
    same->times_found += peak.times_found;
    return;
  }
  // One plateau must not crowd out the peaks below it.
  if (ties.size() >= capacity_ / 2) return;
  peaks_.insert(last, std::move(peak));
  if (peaks_.size() > capacity_) peaks_.pop_back();
}

double Peaks::log_total() const {
  double total = log_zero;
  for (const Peak& peak : peaks_) total = log_add(total, peak.log_weight);
  return total;
}

std::vector<Observation> Peaks::unseen_values(std::span<const int> sizes) const {
  std::vector<Observation> unseen;
  std::vector<bool> is_seen;
  for (int v = 0; v < std::ssize(sizes); ++v) {
    is_seen.assign(sizes[v], false);
    for (const Peak& peak : peaks_) is_seen[peak.values[v]] = true;
    for (int x = 0; x < sizes[v]; ++x) {
      if (!is_seen[x]) unseen.push_back({v, x});
    }
  }
  return unseen;
}

int Peaks::times_best_found() const {
  constexpr double tie = 1e-6;
  int times = 0;
  for (const Peak& peak : peaks_)
    times += peak.log_weight >= best().log_weight - tie ? peak.times_found : 0;
  return times;
}

}  // namespace reckon
