#pragma once

#include <atomic>
#include <optional>
#include <shared_mutex>

#include "cli/output.hpp"
#include "lovasz/sampler.hpp"

namespace lovasz::cli {

/// Passes a sampler's bytes on, and knows how many whole samples have gone out.
class SampleOutput final : private FileSink {
 public:
  SampleOutput(Output& output, const Control& control) : output_(output), control_(control) {}

  /// Writes the sampler's next samples to a file, at their offsets after the existing ones.
  void write_file(Sampler& sampler, std::uint64_t count, SampleFormat format,
                  ExistingSamples existing);
  /// Rows that come in order: samples, or the answers for sets of evidence.
  struct Rows {
    SampleFormat format;
    /// Inside the sink, the row at which its bytes end.
    std::function<std::uint64_t()> position;
    std::function<void(const Sink&)> write;
  };
  /// Writes them to any output. If the run must stop while the reader is slow, it stops after a
  /// row. `before_write` is called before each piece.
  void write_stream(const Rows& rows, const std::function<void()>& before_write);

  struct Written {
    std::uint64_t samples = 0;
    /// Whether part of one more sample was written before the reader stopped reading.
    bool ends_mid_sample = false;
  };
  /// Refuses further writes, cuts a file after its last complete sample, and corrects the row
  /// count of an npy header. Any thread may call it.
  Written close();

 private:
  void open(std::function<std::uint64_t()> position, SampleFormat format);
  void write(std::string_view bytes);
  void write_at(std::uint64_t offset, std::string_view bytes) override;
  void complete(std::uint64_t size) override;

  Output& output_;
  const Control& control_;
  std::function<std::uint64_t()> position_;
  SampleFormat format_{};
  std::uint64_t first_ = 0;
  std::uint64_t existing_samples_ = 0;
  std::string npy_header_;
  /// Writers share it, and close() takes it alone.
  std::shared_mutex mutex_;
  Written written_;
  std::optional<std::uint64_t> complete_bytes_;
  std::atomic<bool> closed_ = false;
};

}  // namespace lovasz::cli
