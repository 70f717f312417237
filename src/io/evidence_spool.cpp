#include "io/evidence_spool.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <system_error>
#include <utility>

#include "lovasz/error.hpp"

namespace lovasz::io {
namespace {

[[noreturn]] void fail_to_spool() {
  throw IoError("cannot keep the evidence in a temporary file: " +
                std::generic_category().message(errno) + "; TMPDIR names the folder");
}

}  // namespace

void Spool::spill() {
  if (!file_) {
    std::error_code no_folder;
    std::string path = std::filesystem::temp_directory_path(no_folder) / "lovasz-XXXXXX";
    const int descriptor = no_folder ? -1 : mkostemp(path.data(), O_CLOEXEC);
    if (no_folder) errno = no_folder.value();
    if (descriptor < 0) fail_to_spool();
    unlink(path.c_str());
    file_.reset(fdopen(descriptor, "w+b"));
    if (!file_) fail_to_spool();
  }
  if (std::fwrite(bytes_.data(), 1, bytes_.size(), file_.get()) != bytes_.size()) fail_to_spool();
  bytes_.clear();
}

void Spool::rewind() {
  next_ = 0;
  if (std::exchange(writing_, false) && file_) spill();
  if (!file_) return;
  bytes_.clear();
  if (std::fseek(file_.get(), 0, SEEK_SET) != 0) fail_to_spool();
}

void Spool::refill() {
  constexpr std::size_t kPiece = std::size_t{1} << 18;
  bytes_.resize(kPiece);
  bytes_.resize(std::fread(bytes_.data(), 1, kPiece, file_.get()));
  if (bytes_.empty()) fail_to_spool();
  next_ = 0;
}

}  // namespace lovasz::io
