#pragma once

#include <deque>
#include <functional>
#include <string_view>
#include <vector>

#include "exec/executor.hpp"
#include "lovasz/sampler.hpp"

namespace lovasz::run {

/// A stop lets so few bytes be written first, rather than lose samples that are drawn already.
constexpr std::size_t kQuicklyWritten = std::size_t{32} << 20;

/// Lets many threads write the pieces of a text to one file, though a piece's place is known only
/// once those before it are made. The ordered step of a loop just reserves the place. The piece is
/// written by the task that next needs its buffer, so no thread waits for another's write.
class OrderedWrites {
 public:
  /// Called in order, for each piece that is written: its samples, and the offset of its end.
  using Complete = std::function<void(std::size_t, std::uint64_t)>;

  /// Piece i has the buffer i % `buffers`. `size` is the end of the file, and moves with it.
  OrderedWrites(FileSink& file, std::uint64_t& size, std::size_t buffers, Complete complete)
      : file_(file), size_(size), unwritten_(buffers), complete_(std::move(complete)) {}

  /// Call this before piece i is made. It writes what the buffer still holds.
  void free_buffer(std::uint64_t i);
  /// Call this in order. The bytes must stay until the buffer is freed.
  void reserve(std::uint64_t i, std::string_view bytes, std::size_t samples);
  /// Writes and completes the pieces that are left.
  void finish(exec::Executor& executor);

 private:
  struct Piece {
    std::uint64_t offset = 0;
    std::string_view bytes;
  };
  struct Reserved {
    std::size_t samples;
    std::uint64_t end;
  };

  void complete_oldest();

  FileSink& file_;
  std::uint64_t& size_;
  std::vector<Piece> unwritten_;
  std::deque<Reserved> incomplete_;
  Complete complete_;
};

}  // namespace lovasz::run
