#include "methods/common/block_sampler.hpp"

#include "kernels/masks.hpp"
#include "kernels/transpose.hpp"
#include "lovasz/error.hpp"

namespace lovasz::methods {
namespace {

kernels::Streams derive_streams(exec::StreamKey key, std::size_t words) {
  kernels::Streams streams;
  for (std::size_t word = 0; word < words; ++word, ++key.branch) {
    const auto state = exec::derive_state(key);
    for (std::size_t i = 0; i < state.size(); ++i) streams.state[i][word] = state[i];
  }
  return streams;
}

}  // namespace

kernels::Mask Block::wanted() const {
  return kernels::difference(kernels::first_lanes(end), kernels::first_lanes(first));
}

kernels::Streams Block::streams() const {
  return derive_streams({seed, exec::Purpose::kColumns, part, index, 0}, columns.words);
}

kernels::Streams Block::lane_streams(std::size_t lane) const {
  const std::uint64_t branch = (lane + 1) * kernels::kMaxWords;
  return derive_streams({seed, exec::Purpose::kColumns, part, index, branch}, columns.words);
}

kernels::Streams Block::pass_streams(std::uint64_t pass) const {
  const std::uint64_t word = index * columns.words;
  const std::uint64_t branch = pass * kernels::kMaxWords + word % kernels::kMaxWords;
  return derive_streams({seed, exec::Purpose::kPass, part, word / kernels::kMaxWords, branch},
                        columns.words);
}

void transpose(const Block& block, std::span<const std::uint32_t> order, std::uint8_t* rows) {
  const auto some_columns = [&](std::size_t begin, std::size_t end) {
    kernels::transpose(block.columns, order.subspan(begin, end - begin), block.first, block.end,
                       rows + begin / 8, (order.size() + 7) / 8);
  };
  block.executor->for_ranges(order.size(), some_columns);
}

void set_lanes(const model::Measure& measure, std::span<const model::Value> values,
               const kernels::Mask& lanes, kernels::Columns fields) {
  constexpr kernels::Mask kNone{};
  for (model::Var v = 0; v < values.size(); ++v) {
    for (std::uint32_t bit = 0; bit < measure.width(v); ++bit, fields = fields.from(1))
      kernels::copy_lanes((((values[v] >> bit) & 1) != 0 ? lanes : kNone).data(), lanes, fields);
  }
}

void allow_redraw(const std::string& method, const Block& block, std::size_t lane,
                  std::uint64_t attempt, bool exact) {
  constexpr std::uint64_t kMaxAttempts = 32;
  if (!exact && attempt < kMaxAttempts) return;
  throw OutOfReach(
      method + " abandoned sample " + std::to_string(block.sample_in(lane)) +
      (exact ? ", which --exact forbids, as does --distinct; drop it for a bounded error, or"
             : " again and again;") +
      " raise --effort");
}

}  // namespace lovasz::methods
