#include "logic/circuit/circuit.hpp"

#include <climits>

namespace reckon {

bool Circuit::has_room(double bytes) {
  bytes_left_ = size() < INT_MAX ? bytes_left_ - bytes : -1;
  if (!is_full()) return true;
  blocks_.clear();
  starts_ = std::vector<const int*>();
  leaves_.clear();
  return false;
}

Circuit::Node Circuit::append(int first_word, const Branch& branch) {
  constexpr std::size_t largest_block = 1 << 18;
  constexpr double bytes_per_node = 2 * sizeof(int*) + sizeof(Amount) + 3 * sizeof(double);
  const std::size_t words =
      header_size + branch.literals.size() + branch.free.size() + branch.parts.size();
  if (!has_room(bytes_per_node + sizeof(int) * static_cast<double>(words))) return none;
  if (blocks_.empty() || blocks_.back().size() + words > blocks_.back().capacity()) {
    blocks_.emplace_back().reserve(
        std::max(words, std::min(largest_block, static_cast<std::size_t>(links_))));
  }
  links_ += static_cast<double>(words);
  std::vector<int>& block = blocks_.back();
  starts_.push_back(block.data() + block.size());
  block.push_back(first_word);
  for (const auto list : {branch.literals, branch.free, branch.parts})
    block.push_back(static_cast<int>(list.size()));
  for (const auto list : {branch.literals, branch.free, branch.parts})
    block.insert(block.end(), list.begin(), list.end());
  return size() - 1;
}

Circuit::Node Circuit::add(const Branch& branch) {
  const tbb::spin_mutex::scoped_lock lock(mutex_);
  return append(branch.rival, branch);
}

Circuit::Node Circuit::add(Leaf leaf) {
  constexpr double bytes_per_variable = 200;  // with its marginal, or its part of the tape
  const tbb::spin_mutex::scoped_lock lock(mutex_);
  if (!has_room(leaf.plans.bytes() +
                bytes_per_variable * static_cast<double>(leaf.variables.size())))
    return none;
  leaves_.push_back(std::move(leaf));
  return append(none - static_cast<int>(leaves_.size()), {});
}

}  // namespace reckon
