#include "model/array.hpp"

#include <sys/mman.h>

#include <new>

namespace lovasz::model {
namespace {

constexpr std::size_t kCacheLine = 64;
constexpr std::size_t kHugePage = std::size_t{2} << 20;

bool is_huge(std::size_t bytes) {
  return bytes >= kHugePage / 2;
}
std::size_t whole_pages(std::size_t bytes) {
  return (bytes + kHugePage - 1) & ~(kHugePage - 1);
}

}  // namespace

void* allocate_aligned(std::size_t bytes) {
  if (!is_huge(bytes)) return ::operator new(bytes, std::align_val_t{kCacheLine});
  void* memory = ::operator new(whole_pages(bytes), std::align_val_t{kHugePage});
#ifdef MADV_HUGEPAGE
  madvise(memory, whole_pages(bytes), MADV_HUGEPAGE);
#endif
  return memory;
}

void free_aligned(void* memory, std::size_t bytes) noexcept {
  ::operator delete(memory, std::align_val_t{is_huge(bytes) ? kHugePage : kCacheLine});
}

}  // namespace lovasz::model
