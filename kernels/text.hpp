#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace lovasz::kernels {

/// The formatters may write this many bytes past the end that they return.
constexpr std::size_t kTextSlack = 32;

/// Writes packed rows (samples of one bit a variable) as lines of signed literals. The text of
/// every literal is prepared once, so writing a row only copies bytes.
class LiteralText {
 public:
  /// `numbers` are the variables that a row's bits stand for. Increasing ones are fastest.
  explicit LiteralText(std::span<const std::uint32_t> numbers);

  [[nodiscard]] std::size_t longest_line() const { return negatives_.size() - kTextSlack + 2; }
  char* write(const std::uint8_t* row, char* out) const;

 private:
  /// Consecutive variables whose numbers have equally many digits.
  struct Run {
    std::size_t end = 0;
    std::size_t length = 0;
  };

  /// The text "-1 -2 -3 ...". A positive literal is copied from here by skipping its minus sign.
  std::string negatives_;
  std::vector<Run> runs_;
};

/// Writes `count` bits as digits, each followed by `separator`.
char* write_digits(const std::uint8_t* row, std::size_t count, char separator, char* out);
/// Writes `count` bits as bytes of 0 and 1. Unlike the others, it needs no slack.
char* write_bytes(const std::uint8_t* row, std::size_t count, char* out);

}  // namespace lovasz::kernels
