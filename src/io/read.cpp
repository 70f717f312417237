#include "io/read.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "io/dimacs.hpp"
#include "io/graphs.hpp"
#include "io/nnf.hpp"
#include "io/xcsp3/reader.hpp"
#include "lovasz/error.hpp"
#include "lovasz/suggestion.hpp"

namespace lovasz::io {
namespace {

enum class Format : std::uint8_t { kUnknown, kDimacs, kHmetis, kMetis, kPace, kCol, kXcsp3, kNnf };

/// The format that a format name or a file extension stands for.
Format format_named(std::string_view word) {
  using enum Format;
  constexpr auto kNames = std::to_array<std::pair<std::string_view, Format>>({{"dimacs", kDimacs},
                                                                              {"cnf", kDimacs},
                                                                              {"knf", kDimacs},
                                                                              {"hmetis", kHmetis},
                                                                              {"hgr", kHmetis},
                                                                              {"metis", kMetis},
                                                                              {"graph", kMetis},
                                                                              {"mgraph", kMetis},
                                                                              {"pace", kPace},
                                                                              {"col", kCol},
                                                                              {"xcsp3", kXcsp3},
                                                                              {"xml", kXcsp3},
                                                                              {"nnf", kNnf}});
  for (const auto& [name, format] : kNames) {
    if (is_keyword(word, name)) return format;
  }
  return kUnknown;
}

/// Whether a line is our header, c2d's, or the declaration of one of d4's nodes.
bool starts_a_circuit(std::string_view word, std::string_view rest) {
  const std::string first = lowered(word);
  const std::string_view second = take_word(rest);
  if (first == "c") return is_keyword(second, "lovasz") && is_keyword(take_word(rest), "nnf");
  return (first == "o" || first == "a" || first == "t" || first == "f" || first == "nnf") &&
         to_integer(second);
}

Format format_from_content(std::string_view head) {
  while (!head.empty()) {
    std::string_view line = head.substr(0, head.find('\n'));
    head.remove_prefix(std::min(head.size(), line.size() + 1));
    const std::string_view word = take_word(line);
    if (starts_a_circuit(word, line)) return Format::kNnf;
    if (word.empty() || word.starts_with('%') || is_keyword(word.substr(0, 1), "c")) continue;
    if (word.starts_with('<')) return Format::kXcsp3;
    if (!is_keyword(word, "p")) break;
    const std::string_view kind = take_word(line);
    if (is_keyword(kind, "hs")) return Format::kPace;
    return is_keyword(kind.substr(0, 4), "edge") || is_keyword(kind, "col") ? Format::kCol
                                                                            : Format::kDimacs;
  }
  return Format::kUnknown;
}

Format format_from_extension(std::string_view name) {
  for (const std::string_view packed : {".gz", ".xz", ".lzma"}) {
    if (name.ends_with(packed)) name.remove_suffix(packed.size());
  }
  return format_named(name.substr(name.rfind('.') + 1));
}

}  // namespace

Input read_input(std::unique_ptr<Source> source, const std::string& name,
                 const ReadOptions& options, exec::Executor& executor) {
  Format format = format_named(options.format);
  if (format == Format::kUnknown && options.format != "auto") {
    const std::vector<std::string_view> known{"auto", "dimacs", "hmetis", "metis",
                                              "pace", "col",    "xcsp3",  "nnf"};
    throw InputError(fmt::format("unknown input format '{}'{}; choose {} or {}", options.format,
                                 did_you_mean(options.format, known),
                                 fmt::join(known.begin(), known.end() - 1, ", "), known.back()));
  }
  const bool about_a_graph = options.colors != 0 || options.max_same != 0 || options.hitting_set;
  Lines lines(std::move(source), name, options.control.get());
  if (format == Format::kUnknown) format = format_from_content(lines.head());
  // METIS and hMETIS have no keyword to recognise, so a graph option or the extension selects them.
  const bool by_extension = format == Format::kUnknown;
  if (by_extension) format = format_from_extension(name);

  if (options.variables && format != Format::kNnf) lines.fail("--variables is for circuits");
  if (format == Format::kHmetis) return {read_hmetis(lines, options)};
  if (format == Format::kMetis) return {read_metis(lines, options)};
  if (by_extension && about_a_graph) return {read_metis_or_hmetis(lines, options)};
  if (format == Format::kPace || format == Format::kCol)
    return {read_edges(lines, format == Format::kCol, options)};
  if (about_a_graph)
    lines.fail("--colors, --max-same and --hitting-set are for graphs and hypergraphs");
  if (format == Format::kXcsp3) return {read_xcsp3(lines, options)};
  if (format != Format::kNnf) return {read_dimacs(lines, options, executor)};
  if (options.ignore_unused)
    lines.fail("--ignore-unused needs the formula itself: give it to compile");
  Input input;
  input.circuit = read_nnf(lines, options, input.problem);
  return input;
}

}  // namespace lovasz::io
