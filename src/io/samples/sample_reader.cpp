#include "io/samples/sample_reader.hpp"

#include <fmt/format.h>

#include "io/samples/npy_reader.hpp"
#include "io/samples/sample_text.hpp"
#include "io/samples/sample_writer.hpp"
#include "lovasz/error.hpp"

namespace lovasz::io {
namespace {

/// read_packed() and read_npy() keep `count` at the samples accepted, so an error can name its row.
void read_packed(Lookahead& source, const SampleCheck& check, std::uint64_t& count) {
  std::vector<model::Value> values(check.problem.variables, model::kUnset);
  std::string row((check.shown.size() + 7) / 8, '\0');
  for (; const std::size_t got = source.read_fully(row); ++count) {
    if (got < row.size()) throw InputError("the last sample is cut off");
    for (std::size_t i = 0; i < check.shown.size(); ++i) {
      check.assign(values, check.shown[i], (static_cast<unsigned char>(row[i / 8]) >> (i % 8)) & 1);
    }
    check.verify(values);
  }
}

void read_npy(Lookahead& source, const SampleCheck& check, std::uint64_t& count) {
  std::vector<model::Value> values(check.problem.variables, model::kUnset);
  for (NpyReader array(source, check.shown.size()); array.next_row(); ++count) {
    for (std::size_t i = 0; i < check.shown.size(); ++i) {
      const auto label = array.item(i);
      if (!label) throw InputError(fmt::format("column {} has no whole number", i + 1));
      check.assign(values, check.shown[i], *label);
    }
    check.verify(values);
    // Rows without columns are all the same, however many the header declares.
    if (check.shown.empty()) {
      count = array.rows();
      return;
    }
  }
}

}  // namespace

void SampleCheck::assign(std::vector<model::Value>& values, std::uint32_t variable,
                         std::int64_t label) const {
  const auto value = problem.measure.of(variable - 1).find(label);
  if (!value) {
    throw InputError(fmt::format("variable {} has no value {}", problem.name(variable - 1), label));
  }
  values[variable - 1] = *value;
}

void SampleCheck::verify(model::Values values) const {
  if (const auto fault = find_fault(values)) throw InputError(*fault);
}

std::uint64_t read_samples(const std::string& path, std::optional<SampleFormat> format,
                           const SampleCheck& check, Control& control) {
  if (format) require_format_fits(*format, check.problem);
  const std::string name = display_name(path);
  std::unique_ptr<Source> file = open_file(path, &control);
  std::unique_ptr<Lookahead> source;
  std::uint64_t count = 0;
  const auto fail = [&](std::string_view cause) {
    throw InputError(fmt::format("{}:{}: {}", name, count + 1, cause));
  };
  try {
    // Packed samples can start with any bytes, so only the file name shows if they are compressed.
    const bool packed = format == SampleFormat::kPacked;
    if (!packed || path.ends_with(".gz") || path.ends_with(".xz"))
      file = decompressed(std::move(file));
    source = std::make_unique<Lookahead>(std::move(file));
    if (!format && source->peek(6) == "\x93NUMPY") format = SampleFormat::kNpy;
    if (packed || format == SampleFormat::kNpy) {
      packed ? read_packed(*source, check, count) : read_npy(*source, check, count);
      return count;
    }
  } catch (const Undecodable& error) {
    fail(error.cause);
  } catch (const InputError& error) {
    fail(error.what());
  }
  Lines lines(std::move(source), name, &control);
  return read_text_samples(lines, format, check);
}

}  // namespace lovasz::io
