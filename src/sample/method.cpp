#include "sample/method.hpp"

#include <algorithm>

namespace lovasz::sample {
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
  const auto below = [](std::size_t lane, std::size_t word) {
    const std::size_t bits = lane - std::min(lane, word * kernels::kWordBits);
    return bits >= kernels::kWordBits ? ~kernels::Word{0} : (kernels::Word{1} << bits) - 1;
  };
  kernels::Mask mask{};
  for (std::size_t word = 0; word < mask.size(); ++word) {
    mask[word] = below(end, word) & ~below(first, word);
  }
  return mask;
}

kernels::Streams Block::streams() const {
  return derive_streams({seed, exec::Purpose::kColumns, part, index, 0}, columns.words);
}

kernels::Streams Block::lane_streams(std::size_t lane) const {
  const std::uint64_t branch = (lane + 1) * kernels::kMaxWords;
  return derive_streams({seed, exec::Purpose::kColumns, part, index, branch}, columns.words);
}

}  // namespace lovasz::sample
