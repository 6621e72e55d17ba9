#include "model/tape.hpp"

#include <cassert>
#include <cmath>
#include <stdexcept>

namespace reckon {
namespace {

class Completion final : public Rewrite {
 public:
  Completion(Marginals known, std::vector<int> variables)
      : known_(std::move(known)), variables_(std::move(variables)) {}

  [[nodiscard]] Marginals marginals(Marginals after) const override {
    assert(after.size() == variables_.size());
    Marginals all = known_;
    for (std::size_t i = 0; i < after.size(); ++i) {
      auto next = after[i].begin();
      for (double& chance : all[variables_[i]]) {
        if (std::isnan(chance)) chance = *next++;
      }
    }
    return all;
  }

  [[nodiscard]] std::vector<int> values(std::vector<int> /*after*/,
                                        Random* /*random*/) const override {
    throw std::logic_error("known marginals give no assignment");
  }

 private:
  Marginals known_;
  std::vector<int> variables_;
};

}  // namespace

Tape Tape::then(const Tape& later) const {
  Tape both = *this;
  both.rewrites_.insert(both.rewrites_.end(), later.rewrites_.begin(), later.rewrites_.end());
  return both;
}

Marginals Tape::marginals(Marginals last) const {
  for (auto rewrite = rewrites_.rbegin(); rewrite != rewrites_.rend(); ++rewrite)
    last = (*rewrite)->marginals(std::move(last));
  return last;
}

std::vector<int> Tape::values(std::vector<int> last, Random* random) const {
  for (auto rewrite = rewrites_.rbegin(); rewrite != rewrites_.rend(); ++rewrite)
    last = (*rewrite)->values(std::move(last), random);
  return last;
}

Marginals Tape::proved(std::span<const int> sizes) const {
  Marginals open;
  for (const int size : sizes) open.emplace_back(size, size == 1 ? 1 : open_chance);
  return marginals(std::move(open));
}

Tape completing(Marginals known, std::vector<int> variables) {
  return Tape(std::make_shared<Completion>(std::move(known), std::move(variables)));
}

}  // namespace reckon
