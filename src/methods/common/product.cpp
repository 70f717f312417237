#include <bit>
#include <map>

#include "kernels/fill.hpp"
#include "methods/common/proposal.hpp"
#include "model/rational.hpp"

namespace lovasz::methods {
namespace {

constexpr std::size_t kWorkOfAFairBit = 2;
constexpr std::size_t kWorkOfABiasedBit = 24;

/// What split() reads of a model::Domain, for weights in floating point.
struct FloatDomain {
  std::span<const kernels::ScaledDouble> weights;

  [[nodiscard]] model::Value size() const { return static_cast<model::Value>(weights.size()); }
  [[nodiscard]] static bool uniform() { return false; }
  [[nodiscard]] kernels::ScaledDouble weight(model::Value a) const {
    return weights[static_cast<std::size_t>(a)];
  }
};

kernels::Threshold threshold_between(const mpq_class& taken, const mpq_class& other) {
  const mpq_class share = taken / (taken + other);
  return model::to_threshold(share.get_num(), share.get_den());
}

/// Adds the splits for the 2^width values from `first` on, and returns their root and weight.
template <class Weight>
std::pair<std::uint32_t, Weight> split(const auto& domain, model::Value first, std::uint32_t width,
                                       std::vector<kernels::Split>& splits) {
  const model::Value count = 1 << width;
  if (first >= domain.size()) return {};
  if (width == 0 || (domain.uniform() && first + count <= domain.size()))
    return {0, domain.weight(first) * Weight(count)};
  const auto [low, low_weight] = split<Weight>(domain, first, width - 1, splits);
  const auto [high, high_weight] = split<Weight>(domain, first + count / 2, width - 1, splits);
  const Weight weight = low_weight + high_weight;
  if (weight == Weight()) return {};
  splits.push_back({threshold_between(high_weight, low_weight), {low, high}});
  return {splits.size() - 1, weight};
}

}  // namespace

kernels::Field add_field(const model::Domain& domain, std::vector<kernels::Split>& splits) {
  return {domain.width(), split<mpq_class>(domain, 0, domain.width(), splits).first};
}

Product::Product(const model::Measure& measure, std::uint32_t variables) {
  if (measure.binary()) {
    for (model::Var v = 0; v < variables && measure.weighted(); ++v)
      bias_.push_back(measure.of(v).tail(0));
    columns_ = variables;
    work_ = columns_ * (bias_.empty() ? kWorkOfAFairBit : kWorkOfABiasedBit);
    return;
  }
  splits_.emplace_back();
  std::map<const model::Domain*, std::uint32_t> roots;
  for (model::Var v = 0; v < variables; ++v) {
    const model::Domain& domain = measure.of(v);
    const auto [root, fresh] = roots.try_emplace(&domain);
    if (fresh) root->second = add_field(domain, splits_).root;
    add({domain.width(), root->second});
  }
}

Product::Product(const circuit::ValueWeights& weights, std::span<const model::Var> variables)
    : splits_(1) {
  for (const model::Var v : variables) {
    const FloatDomain domain{weights.of(v)};
    const auto width = static_cast<std::uint32_t>(std::bit_width(domain.weights.size() - 1));
    add({width, split<kernels::ScaledDouble>(domain, 0, width, splits_).first});
  }
}

void Product::add(kernels::Field field) {
  fields_.push_back(field);
  columns_ += field.width;
  work_ += field.width * (field.root == 0 ? kWorkOfAFairBit : kWorkOfABiasedBit);
}

std::size_t Product::draw(kernels::Streams& streams, kernels::Columns columns,
                          kernels::DescentScratch& /*scratch*/) const {
  if (fields_.empty()) {
    kernels::fill(streams, columns, columns_, bias());
  } else {
    kernels::fill_fields(streams, fields_, splits_.data(), columns);
  }
  return work_;
}

std::size_t Product::fill(const Block& block, kernels::DescentScratch& scratch) const {
  if (!fields_.empty()) return Proposal::fill(block, scratch);
  block.executor->for_ranges(columns_, [&](std::size_t begin, std::size_t end) {
    kernels::Streams streams = block.pass_streams(begin / exec::Executor::kRange);
    kernels::fill(streams, block.columns.from(begin), end - begin,
                  bias_.empty() ? nullptr : &bias_[begin]);
  });
  return work_;
}

}  // namespace lovasz::methods
