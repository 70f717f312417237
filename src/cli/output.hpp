#pragma once

#include <string>
#include <string_view>

namespace lovasz::cli {

/// Whoever read standard output has gone.
struct ClosedPipe {};

/// Standard output for "-", or a file. A regular file is written under another name and moved into
/// place by commit(), so a run that fails leaves what was there. Throws IoError.
class Output {
 public:
  explicit Output(std::string path);
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  ~Output();

  void write(std::string_view bytes);
  void commit();
  /// Keeps an unfinished result without replacing any file. Returns where it is.
  std::string keep_partial();

 private:
  [[noreturn]] void fail() const;

  std::string path_;
  /// Empty where writes go straight to their place.
  std::string temporary_;
  int descriptor_ = -1;
};

}  // namespace lovasz::cli
