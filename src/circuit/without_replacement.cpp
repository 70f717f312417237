// Weighted sampling without replacement from a circuit. A solution is a sequence of choices. Each
// solution that is left first differs from a drawn one at some choice, which splits them into
// classes as in Lawler, "A Procedure for Computing the K Best Solutions to Discrete Optimization
// Problems and Its Application to the Shortest Path Problem". Every class has an exponential
// waiting time whose rate is its probability, and the shortest supplies the next solution by an
// ordinary descent. Nothing is ever subtracted, so tiny probabilities keep their precision. A draw
// takes time and bits in proportion to its choices.

#include "circuit/without_replacement.hpp"

#include <numeric>

#include "kernels/masks.hpp"

namespace lovasz::circuit {

template <class Choose, class Visit>
void WithoutReplacement::descend(std::size_t start, const Choose& choose, const Visit& visit) {
  const auto& [nodes, items] = listing_->ranking;
  ScaledDouble so_far(1);
  deviations_.clear();
  for (stack_ = {static_cast<std::uint32_t>(nodes.size() - 1)}; !stack_.empty();) {
    const std::uint32_t node = stack_.back();
    stack_.pop_back();
    std::size_t taken = 0;
    if (nodes[node].branches[1].count != 0) {
      const std::size_t i = deviations_.size();
      const auto& chances = listing_->chances[node];
      taken = choose(node, i) ? 1 : 0;
      deviations_.push_back(open_[start + i] ? so_far * chances[1 - taken] : ScaledDouble());
      so_far = so_far * chances[taken];
    }
    const kernels::Ranking::Branch& branch = nodes[node].branches[taken];
    const auto own = std::span(items).subspan(branch.start, branch.columns + branch.children);
    visit(own.first(branch.columns));
    stack_.insert(stack_.end(), own.begin() + branch.columns, own.end());
  }
}

ScaledDouble WithoutReplacement::open_probability() const {
  return std::accumulate(deviations_.begin(), deviations_.end(), ScaledDouble());
}

void WithoutReplacement::schedule(ScaledDouble now, std::size_t start) {
  const ScaledDouble rate = open_probability();
  if (!rate.is_zero()) queue_.push({now + ScaledDouble(random_.exponential()) / rate, start});
}

std::size_t WithoutReplacement::take_deviation(const Drawn& from) {
  descend(
      from.start,
      [&](std::uint32_t /*node*/, std::size_t i) -> bool { return choices_[from.start + i]; },
      [](std::span<const std::uint32_t> /*columns*/) {});
  const ScaledDouble target = open_probability() * ScaledDouble(random_.uniform());
  std::size_t chosen = 0;
  ScaledDouble sum;
  for (std::size_t i = 0; i < deviations_.size() && !(target < sum); ++i) {
    if (!deviations_[i].is_zero()) chosen = i;
    sum = sum + deviations_[i];
  }
  open_[from.start + chosen] = false;
  deviations_[chosen] = ScaledDouble();
  schedule(from.time, from.start);
  return chosen;
}

void WithoutReplacement::draw(kernels::Columns columns, std::size_t lane) {
  Drawn from;
  // So many choices follow those of `from`, but for the last of them, which is reversed.
  std::size_t given = 0;
  if (!queue_.empty()) {
    from = queue_.top();
    queue_.pop();
    given = take_deviation(from) + 1;
  }
  const std::size_t start = choices_.size();
  const auto choose = [&](std::uint32_t node, std::size_t i) {
    const bool second = i < given ? choices_[from.start + i] != (i + 1 == given)
                                  : random_.flip(listing_->chances[node][1].to_double());
    choices_.push_back(second);
    open_.push_back(i >= given);
    return second;
  };
  descend(start, choose, [&](std::span<const std::uint32_t> set) {
    for (const std::uint32_t column : set) kernels::set_lane(columns.from(column).data, lane, true);
  });
  schedule(from.time, start);
}

}  // namespace lovasz::circuit
