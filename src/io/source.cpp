#include "io/source.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <mutex>
#include <system_error>

#include "lovasz/error.hpp"

namespace lovasz::io {
namespace {

class File final : public Source {
 public:
  File(const std::string& path, Control* control)
      : name_(display_name(path)),
        control_(control),
        // Without O_NONBLOCK, opening a named pipe would wait for its writer and miss a timeout.
        descriptor_(path == "-" ? dup(STDIN_FILENO)
                                : open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
    struct stat status{};
    if (descriptor_ < 0 || fstat(descriptor_, &status) != 0) fail();
    regular_ = S_ISREG(status.st_mode);
    if (control_ != nullptr) control_->begin("reading", static_cast<std::uint64_t>(status.st_size));
  }
  ~File() override { close(descriptor_); }

  std::size_t read(std::span<char> out) override {
    constexpr int kPollMilliseconds = 100;
    for (;;) {
      if (control_ != nullptr) control_->check();
      pollfd ready{descriptor_, POLLIN, 0};
      if (poll(&ready, 1, kPollMilliseconds) <= 0) continue;
      const ssize_t got = ::read(descriptor_, out.data(), out.size());
      if (got < 0 && (errno == EINTR || errno == EAGAIN)) continue;
      if (got < 0) fail();
      if (control_ != nullptr) control_->advance(static_cast<std::uint64_t>(got));
      return static_cast<std::size_t>(got);
    }
  }

  std::size_t read_in_parallel(std::span<char> out, exec::Executor& executor) override {
    constexpr std::size_t kPiece = std::size_t{1} << 18;
    const off_t start = regular_ && out.size() > kPiece ? lseek(descriptor_, 0, SEEK_CUR) : -1;
    if (start < 0) return read(out);
    // What follows a short piece is dropped, and read again.
    std::mutex mutex;
    std::size_t got = out.size();
    executor.for_ranges(
        out.size(),
        [&](std::size_t begin, std::size_t end) {
          const ssize_t size =
              pread(descriptor_, &out[begin], end - begin, start + static_cast<off_t>(begin));
          const std::size_t reached = begin + static_cast<std::size_t>(std::max<ssize_t>(size, 0));
          const std::scoped_lock lock(mutex);
          if (reached < end) got = std::min(got, reached);
        },
        kPiece);
    // read() tells the end of the file from an error.
    if (got == 0) return read(out);
    if (lseek(descriptor_, static_cast<off_t>(got), SEEK_CUR) < 0) fail();
    if (control_ != nullptr) control_->advance(got);
    return got;
  }

 private:
  [[noreturn]] void fail() const {
    throw IoError("cannot read " + name_ + ": " + std::generic_category().message(errno));
  }

  std::string name_;
  Control* control_;
  int descriptor_;
  bool regular_ = false;
};

class Text final : public Source {
 public:
  explicit Text(std::string_view text) : text_(text) {}

  std::size_t read(std::span<char> out) override {
    const std::size_t got = text_.copy(out.data(), out.size());
    text_.remove_prefix(got);
    return got;
  }

 private:
  std::string_view text_;
};

}  // namespace

std::string_view Lookahead::peek(std::size_t count) {
  while (held_.size() < count) {
    std::string more(count - held_.size(), '\0');
    const std::size_t got = inner_->read(more);
    if (got == 0) break;
    held_.append(more, 0, got);
  }
  return std::string_view(held_).substr(0, count);
}

std::size_t Lookahead::read(std::span<char> out) {
  if (held_.empty()) return inner_->read(out);
  const std::size_t got = held_.copy(out.data(), out.size());
  skip(got);
  return got;
}

std::size_t Lookahead::read_fully(std::span<char> out) {
  std::size_t total = 0;
  while (total < out.size()) {
    const std::size_t got = read(out.subspan(total));
    if (got == 0) break;
    total += got;
  }
  return total;
}

std::unique_ptr<Source> open_file(const std::string& path, Control* control) {
  return std::make_unique<File>(path, control);
}

std::unique_ptr<Source> open_text(std::string_view text) {
  return std::make_unique<Text>(text);
}

std::string display_name(const std::string& path) {
  return path == "-" ? "<stdin>" : path;
}

}  // namespace lovasz::io
