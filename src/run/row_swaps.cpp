#include "run/row_swaps.hpp"

namespace lovasz::run {

RowSwaps::RowSwaps(const RowLayout& layout, std::span<const std::uint8_t> given,
                   std::vector<std::uint8_t> skipped, const exec::Context& context)
    : row_bytes_(layout.row_bytes()), skipped_(std::move(skipped)), repeats_(layout, context) {
  std::vector<SeenRows::Key> old_keys(given.size() / row_bytes_);
  std::vector<SeenRows::Key> new_keys(old_keys.size());
  repeats_.make_keys(given.data(), old_keys);
  repeats_.make_keys(skipped_.data(), new_keys);
  SeenRows old_rows(layout, context);
  SeenRows new_rows(layout, context);
  for (const SeenRows::Key key : old_keys) old_rows.insert(key);
  for (const SeenRows::Key key : new_keys) new_rows.insert(key);
  std::size_t missed = 0;
  for (const SeenRows::Key key : old_keys) {
    if (new_rows.contains(key)) continue;
    while (old_rows.contains(new_keys.at(missed))) ++missed;
    repeats_.insert(key);
    substitutes_.emplace(key, missed++);
  }
}

void RowSwaps::apply(std::uint8_t* rows, std::size_t count) const {
  constexpr std::size_t kAhead = 16;
  std::vector<SeenRows::Key> keys(count);
  repeats_.make_keys(rows, keys);
  for (std::size_t i = 0; i < count; ++i) {
    if (i + kAhead < count) repeats_.prefetch(keys[i + kAhead]);
    if (!repeats_.contains(keys[i])) continue;
    std::copy_n(&skipped_[substitutes_.at(keys[i]) * row_bytes_], row_bytes_,
                rows + i * row_bytes_);
  }
}

}  // namespace lovasz::run
