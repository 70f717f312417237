#include "cli/output.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>
#include <utility>

#include "lovasz/error.hpp"

namespace lovasz::cli {
namespace {

bool exists(const std::string& path) {
  return access(path.c_str(), F_OK) == 0;
}

/// Writes to a pipe must not block, or a stalled reader would keep the run from stopping. The pipe
/// is reopened, since O_NONBLOCK would affect every process that shares the given descriptor.
int without_blocking(int descriptor) {
  struct stat status{};
  if (fstat(descriptor, &status) != 0 || !S_ISFIFO(status.st_mode)) return descriptor;
  const std::string path = "/proc/self/fd/" + std::to_string(descriptor);
  const int own = open(path.c_str(), O_WRONLY | O_NONBLOCK | O_CLOEXEC);
  if (own < 0) return descriptor;
  close(descriptor);
  return own;
}

}  // namespace

bool names_open_stream(std::string_view path) {
  return path == "-" || path.starts_with("/dev/std") || path.starts_with("/dev/fd/");
}

Output::Output(std::string path, bool append) : path_(std::move(path)) {
  constexpr mode_t kFileMode = 0666;
  struct stat status{};
  const bool present = path_ != "-" && stat(path_.c_str(), &status) == 0;
  if (path_ == "-") {
    descriptor_ = dup(STDOUT_FILENO);
  } else if (append && present) {
    if (!S_ISREG(status.st_mode))
      throw InputError("--append needs a regular file, unlike " + path_);
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC);
    uncommitted_ = path_;
    kept_ = status.st_size;
  } else if (present && (!S_ISREG(status.st_mode) || names_open_stream(path_))) {
    descriptor_ = open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  } else {
    if (present && access(path_.c_str(), W_OK) != 0) fail();
    // Through a symbolic link, the file that it points to is the one to replace.
    if (present) path_ = std::filesystem::canonical(path_);
    uncommitted_ = path_ + ".tmp" + std::to_string(getpid());
    descriptor_ = open(uncommitted_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, kFileMode);
    if (present && descriptor_ >= 0) fchmod(descriptor_, status.st_mode);
  }
  if (descriptor_ < 0) fail();
  descriptor_ = without_blocking(descriptor_);
  is_socket_ = fstat(descriptor_, &status) == 0 && S_ISSOCK(status.st_mode);
}

Output::~Output() {
  if (descriptor_ >= 0) close(descriptor_);
  discard();
}

void Output::discard() const {
  if (!is_file()) return;
  std::error_code ignored;
  if (!kept_) {
    std::filesystem::remove(uncommitted_, ignored);
  } else if (written_) {
    std::filesystem::resize_file(uncommitted_, *kept_, ignored);
  }
}

void Output::enlarge_pipe() const {
#ifdef F_SETPIPE_SZ
  constexpr int kLargestPipe = 1 << 20;
  fcntl(descriptor_, F_SETPIPE_SZ, kLargestPipe);
#endif
}

std::unique_ptr<Output> Output::of_another_process(const std::string& temporary) {
  const int descriptor = open(temporary.c_str(), O_WRONLY | O_CLOEXEC);
  return std::unique_ptr<Output>(descriptor < 0 ? nullptr : new Output(temporary, descriptor));
}

void Output::write_at(std::uint64_t offset, std::string_view bytes) const {
  written_ = true;
  // Without a lock, NFS may send whole pages, and so undo another machine's bytes. File systems
  // that refuse locks, such as Lustre, need none.
  struct flock range{
      .l_whence = SEEK_SET, .l_start = static_cast<off_t>(offset), .l_len = std::ssize(bytes)};
  const auto lock = [&](short kind) {
    range.l_type = kind;
    while (locks_ranges_ && range.l_len != 0 && fcntl(descriptor_, F_SETLKW, &range) != 0 &&
           errno == EINTR) {
    }
  };
  lock(F_WRLCK);
  while (!bytes.empty()) {
    const ssize_t written =
        pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) fail();
    bytes.remove_prefix(static_cast<std::size_t>(written));
    offset += static_cast<std::uint64_t>(written);
  }
  lock(F_UNLCK);
}

void Output::truncate(std::uint64_t size) const {
  const auto end = static_cast<off_t>(size);
  if (is_file() && (ftruncate(descriptor_, end) != 0 || lseek(descriptor_, end, SEEK_SET) < 0))
    fail();
}

std::size_t Output::write_until(std::string_view bytes, const std::function<bool()>& give_up) {
  constexpr int kPollMilliseconds = 50;
  const std::size_t size = bytes.size();
  while (!bytes.empty()) {
    const ssize_t written = is_socket_ ? send(descriptor_, bytes.data(), bytes.size(), MSG_DONTWAIT)
                                       : ::write(descriptor_, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN || errno == EINTR) {
      if (give_up && give_up()) break;
      pollfd ready{descriptor_, POLLOUT, 0};
      poll(&ready, 1, kPollMilliseconds);
    } else if (errno == EPIPE) {
      throw ClosedPipe{};
    } else {
      fail();
    }
  }
  return size - bytes.size();
}

void Output::commit() {
  if (close(std::exchange(descriptor_, -1)) != 0) fail();
  if (is_file() && std::rename(uncommitted_.c_str(), path_.c_str()) != 0) fail();
  uncommitted_.clear();
}

std::string Output::keep_partial() {
  while (is_file() && !kept_ && exists(path_)) path_ += ".partial";
  commit();
  return path_ == "-" ? "standard output" : path_;
}

void Output::fail() const {
  throw IoError("cannot write " + (path_ == "-" ? "standard output" : path_) + ": " +
                std::generic_category().message(errno));
}

}  // namespace lovasz::cli
