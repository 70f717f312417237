#include "run/ordered_writes.hpp"

namespace lovasz::run {

void OrderedWrites::free_buffer(std::uint64_t i) {
  Piece& piece = unwritten_[i % unwritten_.size()];
  if (piece.bytes.empty()) return;
  const exec::Region region("writing");
  file_.write_at(piece.offset, piece.bytes);
  piece = {};
}

void OrderedWrites::reserve(std::uint64_t i, std::string_view bytes, std::size_t samples) {
  if (incomplete_.size() == unwritten_.size()) complete_oldest();
  unwritten_[i % unwritten_.size()] = {size_, bytes};
  incomplete_.push_back({samples, size_ += bytes.size()});
}

void OrderedWrites::complete_oldest() {
  const Reserved oldest = incomplete_.front();
  complete_(oldest.samples, oldest.end);
  incomplete_.pop_front();
}

void OrderedWrites::finish(exec::Executor& executor) {
  std::size_t left = 0;
  for (const Piece& piece : unwritten_) left += piece.bytes.size();
  executor.for_each(unwritten_.size(), [&](std::uint64_t i) {
    if (left > kQuicklyWritten) executor.check();
    free_buffer(i);
  });
  while (!incomplete_.empty()) complete_oldest();
}

}  // namespace lovasz::run
