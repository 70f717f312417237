#include "cli/sample_output.hpp"

#include <algorithm>
#include <chrono>
#include <mutex>

#include "cli/watchdog.hpp"
#include "lovasz/error.hpp"

namespace lovasz::cli {

void SampleOutput::open(std::function<std::uint64_t()> position, SampleFormat format) {
  position_ = std::move(position);
  format_ = format;
  first_ = position_();
}

void SampleOutput::write_file(Sampler& sampler, std::uint64_t count, SampleFormat format,
                              ExistingSamples existing) {
  open([&sampler] { return sampler.position(); }, format);
  existing_samples_ = existing.samples;
  sampler.append_at(count, format, *this, existing);
}

void SampleOutput::write_stream(const Rows& rows, const std::function<void()>& before_write) {
  open(rows.position, rows.format);
  rows.write([&](std::string_view bytes) {
    before_write();
    write(bytes);
  });
}

void SampleOutput::write_at(std::uint64_t offset, std::string_view bytes) {
  const std::shared_lock lock(mutex_);
  if (closed_) throw Stopped("the output is closed");
  if (offset == 0 && format_ == SampleFormat::kNpy) npy_header_ = bytes;
  output_.write_at(offset, bytes);
}

void SampleOutput::complete(std::uint64_t size) {
  const std::shared_lock lock(mutex_);
  if (closed_) throw Stopped("the output is closed");
  complete_bytes_ = size;
  written_.samples = position_() - first_;
}

void SampleOutput::write(std::string_view bytes) {
  const std::shared_lock lock(mutex_);
  if (closed_) throw Stopped("the output is closed");
  const std::uint64_t samples = position_() - first_ - written_.samples;
  if (samples == 0 && format_ == SampleFormat::kNpy && npy_header_.empty()) npy_header_ = bytes;
  std::string reason;
  const std::size_t sent =
      output_.write_until(bytes, [&] { return !(reason = reason_to_stop(control_)).empty(); });
  if (sent == bytes.size()) {
    written_.samples += samples;
    return;
  }
  if (sent == 0 || samples == 0) throw Stopped(reason);

  const bool binary = format_ == SampleFormat::kPacked || format_ == SampleFormat::kNpy;
  const std::size_t each = bytes.size() / samples;
  const std::size_t end = binary ? (sent + each - 1) / each * each : bytes.find('\n', sent - 1) + 1;
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(500);
  output_.enlarge_pipe();
  const std::size_t total = sent + output_.write_until(bytes.substr(sent, end - sent), [&] {
    return std::chrono::steady_clock::now() > deadline;
  });
  written_.ends_mid_sample = total != end;
  written_.samples +=
      binary ? total / each
             : static_cast<std::size_t>(std::ranges::count(bytes.substr(0, total), '\n'));
  throw Stopped(reason);
}

SampleOutput::Written SampleOutput::close() {
  const bool was_closed = closed_.exchange(true);
  const std::scoped_lock lock(mutex_);
  if (was_closed) return written_;
  if (complete_bytes_) output_.truncate(*complete_bytes_);
  if (output_.is_file() && !npy_header_.empty()) {
    const std::size_t rows = npy_header_.find('(') + 1;
    const std::size_t digits = npy_header_.find(',', rows) - rows;
    const std::size_t size = npy_header_.size();
    npy_header_.replace(rows, digits, std::to_string(existing_samples_ + written_.samples));
    // Blanks pad the header to its fixed size, up to a line break.
    npy_header_.pop_back();
    npy_header_.resize(size - 1, ' ');
    output_.write_at(0, npy_header_ + '\n');
  }
  return written_;
}

}  // namespace lovasz::cli
