#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <vector>

namespace lovasz::io {

/// Numbers that are written once and then read in order, any number of times. A small one takes a
/// byte. Past some megabytes they go to a temporary file, which has no name. Throws IoError.
class Spool {
 public:
  void put(std::uint64_t number) {
    for (; number >= kMore; number /= kMore)
      bytes_.push_back(static_cast<std::uint8_t>(number | kMore));
    bytes_.push_back(static_cast<std::uint8_t>(number));
    if (bytes_.size() >= kMostHeld) spill();
  }
  /// Ends the writing, and goes to the first number.
  void rewind();
  /// There must be another number.
  std::uint64_t get() {
    std::uint64_t number = 0;
    for (unsigned shift = 0;; shift += 7) {
      if (next_ == bytes_.size()) refill();
      const std::uint64_t byte = bytes_[next_++];
      number |= (byte % kMore) << shift;
      if (byte < kMore) return number;
    }
  }

 private:
  /// The bit that marks a byte after which the number goes on.
  static constexpr std::uint64_t kMore = 128;
  static constexpr std::size_t kMostHeld = std::size_t{1} << 22;

  void spill();
  void refill();

  std::vector<std::uint8_t> bytes_;
  std::size_t next_ = 0;
  bool writing_ = true;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
};

}  // namespace lovasz::io
