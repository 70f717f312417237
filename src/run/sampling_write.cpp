// Sampler::write() and write_at(): samples as bytes.

#include <numeric>

#include "io/samples/existing_samples.hpp"
#include "io/samples/sample_writer.hpp"
#include "lovasz/error.hpp"
#include "run/advance.hpp"
#include "run/ordered_writes.hpp"
#include "run/sampling.hpp"

namespace lovasz {
namespace {

/// Text is made in pieces of about this size, which stay in the cache.
constexpr std::size_t kPieceOfText = std::size_t{1} << 18;

std::string_view as_bytes(const std::uint8_t* rows, std::size_t size) {
  return {reinterpret_cast<const char*>(rows), size};
}

}  // namespace

/// Turns packed rows into a format's bytes.
class Sampler::Impl::Text {
 public:
  Text(const io::SampleWriter& writer, std::size_t row_bytes)
      : writer_(writer), row_bytes_(row_bytes) {}

  /// The bytes are valid until the next call, and while `rows` is.
  std::string_view of(const Rows& rows, std::size_t first, std::size_t count) {
    const std::uint8_t* const start = rows.data() + first * row_bytes_;
    if (writer_.format() == SampleFormat::kPacked) return as_bytes(start, count * row_bytes_);
    const exec::Region region("formatting");
    text_.resize(std::max(text_.size(), writer_.room(count)));
    return {text_.data(), writer_.write(start, count, text_.data())};
  }

 private:
  const io::SampleWriter& writer_;
  std::size_t row_bytes_;
  model::RawArray<char> text_;
};

/// The bytes of some whole samples, with the buffers that hold them.
struct Sampler::Impl::Piece {
  Text text;
  Rows rows;
  std::string_view bytes;
  std::size_t samples = 0;
};

void Sampler::Impl::send(exec::Executor& executor, std::uint64_t count, std::span<Piece> pieces,
                         const std::function<void(std::uint64_t, Piece&)>& make,
                         const Destination& to) {
  const auto piece = [&](std::uint64_t i) -> Piece& { return pieces[i % pieces.size()]; };
  if (to.file == nullptr || pieces.size() == 1) {
    return executor.ordered(
        count, [&](std::uint64_t i) { make(i, piece(i)); },
        [&](std::uint64_t i) {
          if (piece(i).samples != 0) to.deliver(piece(i).bytes, piece(i).samples);
        });
  }
  run::OrderedWrites writes(*to.file, *to.file_size, pieces.size(),
                            [&](std::size_t samples, std::uint64_t end) {
                              advance(samples, [&] { to.file->complete(end); });
                            });
  const auto produce = [&](std::uint64_t i) {
    context_.control().check();
    writes.free_buffer(i);
    make(i, piece(i));
  };
  try {
    executor.ordered(count, produce,
                     [&](std::uint64_t i) { writes.reserve(i, piece(i).bytes, piece(i).samples); });
  } catch (const OutOfReach&) {
    // The samples before one that fails are still written.
    writes.finish(executor);
    throw;
  }
  writes.finish(executor);
}

void Sampler::Impl::stream(const run::Tasks& tasks, const io::SampleWriter& writer,
                           const Destination& to) {
  constexpr std::size_t kMostTextInATask = std::size_t{16} << 20;
  const bool small_text = writer.format() == SampleFormat::kPacked ||
                          writer.room(tasks.largest()) <=
                              (context_.executor().threads() > 1 ? kMostTextInATask : kPieceOfText);
  if (!small_text) return stream_in_rounds(tasks, writer, to);
  exec::Executor& executor = tasks.one_at_a_time() ? exec::serial() : context_.executor();
  std::vector<Piece> pieces(executor.window(), {{writer, row_bytes()}});
  const auto make = [&](std::uint64_t i, Piece& piece) {
    draw_rows(tasks[i], piece.rows);
    piece.samples = tasks[i].count;
    piece.bytes = piece.text.of(piece.rows, 0, piece.samples);
  };
  send(executor, tasks.size(), pieces, make, to);
}

// The text of a task would be too large to hold. So each thread draws a task, and then all make
// text of those rows, a piece at a time.
void Sampler::Impl::stream_in_rounds(const run::Tasks& tasks, const io::SampleWriter& writer,
                                     const Destination& to) {
  exec::Executor& executor = context_.executor();
  std::vector<Rows> rows(tasks.one_at_a_time() ? 1 : executor.threads());
  std::vector<Piece> pieces(executor.window(), {{writer, row_bytes()}});
  const std::size_t length = std::max<std::size_t>(1, kPieceOfText / writer.room(1));
  const std::size_t pieces_in_a_task = (tasks.largest() + length - 1) / length;
  for (std::uint64_t first = 0; first < tasks.size(); first += rows.size()) {
    // The samples before one that fails are still written.
    std::size_t drawn = 0;
    std::exception_ptr failure;
    try {
      executor.ordered(
          std::min<std::uint64_t>(rows.size(), tasks.size() - first),
          [&](std::uint64_t i) { draw_rows(tasks[first + i], rows[i]); },
          [&](std::uint64_t /*i*/) { ++drawn; });
    } catch (...) {
      failure = std::current_exception();
    }
    const auto make_text = [&](std::uint64_t i, Piece& piece) {
      const std::size_t count = tasks[first + i / pieces_in_a_task].count;
      const std::size_t begin = std::min(count, i % pieces_in_a_task * length);
      piece.samples = std::min(length, count - begin);
      piece.bytes = piece.text.of(rows[i / pieces_in_a_task], begin, piece.samples);
    };
    send(executor, drawn * pieces_in_a_task, pieces, make_text, to);
    if (failure) std::rethrow_exception(failure);
  }
}

// Every sample has the same size, so each task knows where its bytes go.
void Sampler::Impl::scatter(const run::Tasks& tasks, const io::SampleWriter& writer,
                            std::uint64_t offset, FileSink& file) {
  constexpr std::size_t kPieceOfFile = std::size_t{1} << 20;
  const std::size_t each = writer.binary_bytes();
  const std::uint64_t start = position_;
  exec::Pool<Text> texts([&] { return std::make_unique<Text>(writer, row_bytes()); });
  const auto produce = [&](std::uint64_t i) {
    const run::Tasks::Range range = tasks[i];
    buffers_.with([&](Rows& rows) {
      draw_rows(range, rows);
      const auto write_piece = [&](std::size_t begin, std::size_t end) {
        if (range.count * each > run::kQuicklyWritten) context_.control().check();
        texts.with([&](Text& text) {
          const exec::Region region("writing");
          file.write_at(offset + (range.first - start + begin) * each,
                        text.of(rows, begin, end - begin));
        });
      };
      range.executor(context_).for_ranges(range.count, write_piece, kPieceOfFile / (each + 1) + 1);
    });
  };
  tasks.in_order(context_.executor(), produce, [&](std::uint64_t i) {
    advance(tasks[i].count, [&] { file.complete(offset + (position_ - start) * each); });
  });
}

io::SampleWriter Sampler::Impl::make_writer(SampleFormat format) const {
  // The writer of a text format keeps a few bytes for each variable.
  if (format != SampleFormat::kPacked && format != SampleFormat::kNpy) {
    context_.require_memory(6 * width(), "the text of " + std::to_string(width()) + " variables");
  }
  return {format, layout_.problem(), columns(), context_.options().hex};
}

void Sampler::Impl::advance(std::uint64_t samples, const std::function<void()>& hand_over) {
  const exec::Region region("writing");
  run::advance(position_, samples, hand_over);
  context_.control().advance(samples);
}

void Sampler::Impl::write(std::uint64_t count, SampleFormat format, const Sink& sink) {
  const io::SampleWriter writer = make_writer(format);
  const Deliver deliver = [&](std::string_view bytes, std::size_t samples) {
    context_.control().check();
    advance(samples, [&] { sink(bytes); });
  };
  // The header of an npy file has the number of rows, and a stream cannot go back to it.
  count = format == SampleFormat::kNpy ? available(count) : bounded(count);
  const std::string header = writer.header(position_, count);
  if (!header.empty() && context_.rank() == 0) sink(header);
  run(count, [&](const run::Tasks& tasks) {
    if (context_.members() == 1) return stream(tasks, writer, {deliver});
    stream_as_team(
        tasks.samples(), writer, [&](std::string_view mine, std::uint64_t each, std::uint64_t end) {
          context_.options().team->collect(
              mine, [&](std::string_view run) { deliver(run, std::min(each, end - position_)); });
        });
  });
}

ExistingSamples Sampler::Impl::existing(const std::string& path, SampleFormat format,
                                        std::uint64_t first) const {
  if (first > position_) throw InputError("the file cannot start after the sample that comes next");
  return io::existing_samples(path, make_writer(format), first, position_, context_.control());
}

void Sampler::Impl::write_at(std::uint64_t count, SampleFormat format, FileSink& file,
                             ExistingSamples existing) {
  const io::SampleWriter writer = make_writer(format);
  const std::uint64_t first = position_;
  const auto write_header = [&](std::uint64_t rows) {
    const std::string header = writer.header(first, existing.samples + rows);
    if (!header.empty() && context_.rank() == 0) file.write_at(0, header);
    return header.size();
  };
  count = bounded(count);
  // If the process is killed, the samples that were there must still open.
  const std::uint64_t announced = existing.bytes == 0 ? count : 0;
  std::uint64_t size = std::max<std::uint64_t>(existing.bytes, write_header(announced));
  file.complete(size);
  run(count, [&](const run::Tasks& tasks) {
    const auto write_round = [&](std::string_view mine, std::uint64_t /*each*/, std::uint64_t end) {
      std::vector<std::uint64_t> sizes(context_.members());
      sizes[context_.rank()] = mine.size();
      context_.sum(sizes);
      file.write_at(std::accumulate(sizes.begin(), sizes.begin() + context_.rank(), size), mine);
      // The round is complete only once every member has written.
      std::array written{std::uint64_t{mine.size()}};
      context_.sum(written);
      advance(end - position_, [&] { file.complete(size += written[0]); });
    };
    if (context_.members() > 1) return stream_as_team(tasks.samples(), writer, write_round);
    if (format == SampleFormat::kPacked || format == SampleFormat::kNpy)
      return scatter(tasks, writer,
                     std::exchange(size, size + tasks.samples() * writer.binary_bytes()), file);
    const Deliver append = [&](std::string_view bytes, std::size_t samples) {
      context_.control().check();
      advance(samples, [&] {
        file.write_at(size, bytes);
        file.complete(size += bytes.size());
      });
    };
    stream(tasks, writer, {append, &file, &size});
  });
  // An npy header has the same length for any number of rows.
  if (format == SampleFormat::kNpy && position_ - first != announced)
    write_header(position_ - first);
}

}  // namespace lovasz
