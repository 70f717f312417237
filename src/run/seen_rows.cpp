#include "run/seen_rows.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <bit>

#include "run/variables.hpp"

namespace lovasz::run {

SeenRows::SeenRows(const RowLayout& layout, const exec::Context& context)
    : context_(context), row_bytes_(layout.row_bytes()), slots_(256) {
  const model::Problem& problem = layout.problem();
  const bool sums = problem.network && !problem.weight_only.empty();
  if (!sums && (layout.shown() || !problem.projection)) return;
  mask_.resize(row_bytes_);
  for (const std::uint32_t variable :
       sums ? written_variables(problem, {}) : shown_variables(problem, {})) {
    const std::uint32_t start = layout.position(variable - 1);
    for (std::uint32_t bit = start; bit < start + problem.measure.width(variable - 1); ++bit)
      mask_[bit / 8] |= static_cast<std::uint8_t>(1U << (bit % 8));
  }
}

void SeenRows::make_keys(const std::uint8_t* rows, std::span<Key> keys) const {
  std::vector<std::uint8_t> masked(mask_.size());
  for (Key& key : keys) {
    for (std::size_t i = 0; i < mask_.size(); ++i) masked[i] = rows[i] & mask_[i];
    const std::uint8_t* const row = mask_.empty() ? rows : masked.data();
    if (row_bytes_ <= sizeof key) {
      std::array<std::uint8_t, sizeof key> padded{};
      std::copy_n(row, row_bytes_, padded.begin());
      key = std::bit_cast<Key>(padded);
    } else {
      const XXH128_hash_t hash = XXH3_128bits_withSeed(row, row_bytes_, context_.seed());
      key = {hash.low64, hash.high64};
    }
    rows += row_bytes_;
  }
}

std::size_t SeenRows::home(Key key) const {
  return XXH3_64bits(&key, sizeof key) & (slots_.size() - 1);
}

std::size_t SeenRows::find(Key key) const {
  std::size_t slot = home(key);
  while (slots_[slot] != key && slots_[slot] != Key{}) slot = (slot + 1) & (slots_.size() - 1);
  return slot;
}

bool SeenRows::contains(Key key) const {
  return key == Key{} ? has_zero_ : slots_[find(key)] == key;
}

bool SeenRows::insert(Key key) {
  if (key == Key{}) return !std::exchange(has_zero_, true);
  if (3 * stored_ >= 2 * slots_.size()) grow();
  Key& slot = slots_[find(key)];
  if (slot == key) return false;
  slot = key;
  ++stored_;
  return true;
}

void SeenRows::grow() {
  context_.require_memory(3 * sizeof(Key) * slots_.size(),
                          "the record of the samples drawn so far");
  const model::Array<Key> old = std::exchange(slots_, model::Array<Key>(2 * slots_.size()));
  for (const Key key : old) {
    if (key != Key{}) slots_[find(key)] = key;
  }
}

}  // namespace lovasz::run
