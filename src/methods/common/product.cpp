#include <map>

#include "kernels/fill.hpp"
#include "methods/common/proposal.hpp"
#include "model/rational.hpp"

namespace lovasz::methods {
namespace {

/// Adds the splits for the 2^width values from `first` on, and returns their root and weight.
std::pair<std::uint32_t, mpq_class> split(const model::Domain& domain, model::Value first,
                                          std::uint32_t width,
                                          std::vector<kernels::Split>& splits) {
  const model::Value count = 1 << width;
  if (first >= domain.size()) return {0, 0};
  if (width == 0 || (domain.uniform() && first + count <= domain.size()))
    return {0, domain.weight(first) * count};
  const auto [low, low_weight] = split(domain, first, width - 1, splits);
  const auto [high, high_weight] = split(domain, first + count / 2, width - 1, splits);
  const mpq_class weight = low_weight + high_weight;
  if (weight == 0) return {0, 0};
  const mpq_class share = high_weight / weight;
  splits.push_back({model::to_threshold(share.get_num(), share.get_den()), {low, high}});
  return {splits.size() - 1, weight};
}

}  // namespace

kernels::Field add_field(const model::Domain& domain, std::vector<kernels::Split>& splits) {
  return {domain.width(), split(domain, 0, domain.width(), splits).first};
}

Product::Product(const model::Measure& measure, std::uint32_t variables) : columns_(variables) {
  constexpr std::size_t kFairWork = 2;
  constexpr std::size_t kBiasedWork = 24;
  if (measure.binary()) {
    for (model::Var v = 0; v < variables && measure.weighted(); ++v)
      bias_.push_back(measure.of(v).tail(0));
    work_ = columns_ * (bias_.empty() ? kFairWork : kBiasedWork);
    return;
  }
  columns_ = 0;
  splits_.emplace_back();
  std::map<const model::Domain*, std::uint32_t> roots;
  for (model::Var v = 0; v < variables; ++v) {
    const model::Domain& domain = measure.of(v);
    const auto [root, fresh] = roots.try_emplace(&domain);
    if (fresh) root->second = add_field(domain, splits_).root;
    fields_.push_back({domain.width(), root->second});
    columns_ += domain.width();
    work_ += domain.width() * (root->second == 0 ? kFairWork : kBiasedWork);
  }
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
