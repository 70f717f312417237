#include "cli/partial_samples.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <filesystem>

namespace lovasz::cli {
namespace {

constexpr const char* kCutOff = ", and then part of one, which its reader left";

std::string shell_word(const std::string& path) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c >= 0x80 ||
           std::string_view("/._-+,:@%=").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (std::ranges::all_of(path, is_plain)) return path;
  std::string word = "'";
  for (const char c : path) c == '\'' ? word += R"('\'')" : word += c;
  return word + '\'';
}

}  // namespace

std::uint64_t keep_partial_rows(SampleOutput& rows, Output& output, Console& console) {
  const SampleOutput::Written written = rows.close();
  if (written.samples != 0) {
    console.say(fmt::format("lovasz: {} whole rows are in {}{}", written.samples,
                            output.keep_partial(), written.ends_mid_sample ? kCutOff : ""));
  }
  return written.samples;
}

std::uint64_t keep_partial_samples(const Arguments& a, SampleOutput& samples, Output& output,
                                   Console& console, bool stopped) {
  const auto [done, ends_mid_sample] = samples.close();
  const bool to_file = output.is_file();
  const std::uint64_t file_first = a.append ? a.file_first.value_or(0) : a.first;
  std::string appending = a.append || (to_file && done != 0) ? " --append" : "";
  if (!appending.empty() && file_first != 0)
    appending += fmt::format(" --file-first {}", file_first);
  if (done != 0) {
    const std::string place = output.keep_partial();
    console.say(fmt::format("lovasz: {} whole samples are in {}{}", a.first - file_first + done,
                            place, ends_mid_sample ? kCutOff : ""));
    std::error_code unknown;
    if (to_file && !std::filesystem::equivalent(place, a.output, unknown))
      appending += fmt::format(" {} {}", a.output_option, shell_word(place));
  }
  if (done == a.samples || (done == 0 && !stopped)) return done;
  const std::string advice = fmt::format(
      "continue with {}--first {}{}", a.lists() ? "" : fmt::format("--seed {} ", *a.options.seed),
      a.first + done, a.samples == Enumerator::kAll ? "" : fmt::format(" -n {}", a.samples - done));
  console.say("lovasz: " + advice + appending);
  // Scripts written for version 0.2.0 expect the advice for a listing to end with its numbers.
  if (a.lists() && !appending.empty()) console.say("lovasz: or, into a new file, " + advice);
  return done;
}

}  // namespace lovasz::cli
