#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "kernels/text.hpp"
#include "lovasz/sampler.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

/// Turns packed rows into a sample format. Any number of threads may share one.
class SampleWriter {
 public:
  /// `variables` count from 1, and must outlive the writer, as must `problem`.
  SampleWriter(SampleFormat format, const model::Problem& problem,
               std::span<const std::uint32_t> variables);

  /// What stands before `count` samples, of which the first has the index `first`.
  [[nodiscard]] std::string header(std::uint64_t first, std::uint64_t count) const;
  /// The room that write() needs for so many rows.
  [[nodiscard]] std::size_t room(std::size_t rows) const {
    return rows * longest_ + kernels::kTextSlack;
  }
  /// Returns the bytes written.
  std::size_t write(const std::uint8_t* rows, std::size_t count, char* out) const;

 private:
  char* write_row(const std::uint8_t* row, char* out) const;

  SampleFormat format_;
  const model::Problem& problem_;
  std::span<const std::uint32_t> variables_;
  std::optional<kernels::LiteralText> literals_;
  std::size_t longest_;
};

/// The first line of a CSV file of these variables, without its ending.
std::string csv_header(const model::Problem& problem, std::span<const std::uint32_t> variables);

}  // namespace lovasz::io
