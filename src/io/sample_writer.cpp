#include "io/sample_writer.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace lovasz::io {
namespace {

std::string csv_field(std::string name) {
  // A spreadsheet would run such a name as a formula.
  if (name.find_first_of("=+-@") == 0) name.insert(0, 1, '\'');
  if (name.find_first_of(",\"\t;") == std::string::npos) return name;
  std::string field = "\"";
  for (const char c : name) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

std::string npy_header(std::uint64_t rows, std::size_t columns) {
  constexpr std::size_t kPrefix = 10;
  constexpr std::size_t kSize = 128;
  std::string text =
      fmt::format("{{'descr': '|u1', 'fortran_order': False, 'shape': ({}, {}), }}", rows, columns);
  text.resize(kSize - kPrefix - 1, ' ');
  return std::string("\x93NUMPY\x01\x00", 8) + static_cast<char>(kSize - kPrefix) + '\0' + text +
         '\n';
}

}  // namespace

std::string csv_header(const model::Problem& problem, std::span<const std::uint32_t> variables) {
  std::string text;
  for (const std::uint32_t v : variables) text += csv_field(problem.name(v - 1)) + ',';
  if (!text.empty()) text.pop_back();
  return text;
}

SampleWriter::SampleWriter(SampleFormat format, const model::Problem& problem,
                           std::span<const std::uint32_t> variables)
    : format_(format),
      problem_(problem),
      variables_(variables),
      longest_(2 * variables.size() + 1) {
  if (format == SampleFormat::kLits) longest_ = literals_.emplace(variables).longest_line();
  if (format == SampleFormat::kNpy) longest_ = variables.size();
  if (format == SampleFormat::kPacked) longest_ = (variables.size() + 7) / 8;
}

std::string SampleWriter::header(std::uint64_t first, std::uint64_t count) const {
  if (format_ == SampleFormat::kNpy) return npy_header(count, variables_.size());
  if (format_ == SampleFormat::kCsv && first == 0) return csv_header(problem_, variables_) + '\n';
  return {};
}

char* SampleWriter::write_row(const std::uint8_t* row, char* out) const {
  const std::size_t width = variables_.size();
  if (literals_) return literals_->write(row, out);
  if (format_ == SampleFormat::kNpy) return kernels::write_bytes(row, width, out);
  if (format_ == SampleFormat::kPacked) return std::copy_n(row, longest_, out);
  out = kernels::write_digits(row, width, format_ == SampleFormat::kCsv ? ',' : ' ', out);
  if (width == 0) ++out;
  out[-1] = '\n';
  return out;
}

std::size_t SampleWriter::write(const std::uint8_t* rows, std::size_t count, char* out) const {
  const std::size_t row_bytes = (variables_.size() + 7) / 8;
  char* end = out;
  for (std::size_t i = 0; i < count; ++i) end = write_row(rows + i * row_bytes, end);
  return static_cast<std::size_t>(end - out);
}

}  // namespace lovasz::io
