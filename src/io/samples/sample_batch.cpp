#include "io/samples/sample_batch.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lovasz/error.hpp"

namespace lovasz::io {

static_assert(model::kMaxDomain <= 1 << 16);

bool SampleBatch::set_variables(std::span<const std::uint32_t> variables) {
  // Short rows come in several groups, so that one read of the file brings many.
  constexpr std::size_t kUsualBytes = 1 << 16;
  if (!lines_.empty() && std::ranges::equal(variables, variables_)) return false;
  flush();
  variables_.assign(variables.begin(), variables.end());
  columns_.assign(has_bits() ? 1 : variables.size(), {0, 2});
  for (std::size_t i = 0; i < variables.size() && !has_bits(); ++i) {
    const std::vector<model::Label>& labels = problem_.measure.of(variables[i] - 1).labels();
    const bool gapless = std::int64_t{labels.back()} - labels.front() + 1 == std::ssize(labels);
    columns_[i] = {labels.front(), gapless ? labels.size() : 1};
  }
  row_bytes_ = has_bits() ? (variables.size() + 7) / 8 : 2 * variables.size();
  const std::size_t each = row_bytes_ + sizeof(std::uint64_t);
  const std::size_t rows = kGroup * std::max<std::size_t>(1, kUsualBytes / (kGroup * each));
  lines_.resize(std::clamp<std::size_t>(most_bytes_ / each, 1, rows));
  bytes_.resize(lines_.size() * row_bytes_ + sizeof(std::uint64_t));
  return true;
}

void SampleBatch::widen_to(std::size_t width) {
  if (width == variables_.size()) return;
  std::vector<std::uint32_t> all;
  for (model::Var v = 0; v < problem_.variables && all.size() <= width; ++v) {
    if (width == problem_.variables || !problem_.leaves_out(v)) all.push_back(v + 1);
  }
  if (all.size() == width) set_variables(all);
}

void SampleBatch::assign(std::size_t column, std::int64_t label) {
  if (try_assign(column, label)) return;
  throw InputError(
      fmt::format("variable {} has no value {}", problem_.name(variables_[column] - 1), label));
}

void SampleBatch::flush() {
  if (size_ == 0) return;
  auto fault = find_fault_(*this);
  size_ = 0;
  if (fault) throw Faulty{lines_[fault->row], std::move(fault->cause)};
}

}  // namespace lovasz::io
