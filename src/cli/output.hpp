#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace lovasz::cli {

/// Thrown when the reader of an output pipe has closed it.
struct ClosedPipe {};

/// Whether a path stands for a descriptor that is already open, as "-" and /dev/stdout do.
bool names_open_stream(std::string_view path);

/// Standard output for "-", or a file. A regular file is written under another name and moved into
/// place by commit(), so a run that fails leaves what was there. Throws IoError.
class Output {
 public:
  /// With `append`, a regular file is continued in place, and cut back unless it is committed.
  explicit Output(std::string path, bool append = false);
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  ~Output();
  /// Opens the temporary file of another process's output. Null if that fails.
  static std::unique_ptr<Output> of_another_process(const std::string& temporary);

  void write(std::string_view bytes) { write_until(bytes, nullptr); }
  /// Asks `give_up` whenever a pipe is full. Returns how many bytes went out.
  std::size_t write_until(std::string_view bytes, const std::function<bool()>& give_up);
  /// Raises the capacity of a pipe, if the system allows it.
  void enlarge_pipe() const;
  /// Whether this is a regular file that is not yet committed, as write_at() needs.
  [[nodiscard]] bool is_file() const { return !uncommitted_.empty(); }
  [[nodiscard]] const std::string& uncommitted() const { return uncommitted_; }
  /// Any number of threads may call this at once.
  void write_at(std::uint64_t offset, std::string_view bytes) const;
  /// From now on, processes on other machines may write other parts of the file.
  void write_with_others() { locks_ranges_ = true; }
  /// Cuts a file to this size. Other outputs stay as they are.
  void truncate(std::uint64_t size) const;
  /// Takes back what was written to a file, unless it has been committed.
  void discard() const;
  void commit();
  /// Keeps an unfinished result without replacing any file. Returns where it is.
  std::string keep_partial();

 private:
  Output(std::string path, int descriptor)
      : path_(std::move(path)), descriptor_(descriptor), locks_ranges_(true) {}

  [[noreturn]] void fail() const;

  std::string path_;
  /// The name of the file until commit(). It is empty if writes go straight to their destination.
  std::string uncommitted_;
  /// The size that a continued file had. Nothing if the file is new.
  std::optional<std::uint64_t> kept_;
  int descriptor_ = -1;
  bool locks_ranges_ = false;
  bool is_socket_ = false;
  /// A file that is refused for appending may belong to a run that is still writing it.
  mutable std::atomic<bool> written_ = false;
};

}  // namespace lovasz::cli
