#pragma once

// The commands and their options. The parser, the help, the completion scripts and the manual page
// all follow from these two tables.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cli/arguments.hpp"

namespace lovasz::cli {

using Words = std::vector<std::string_view>;
/// Stores one value. A flag gets an empty text. Throws InputError.
using Take = void (*)(Arguments&, const std::string&);

inline constexpr std::string_view kSummary =
    "Sample, count and infer over CNF formulas, constraint models and networks";

// The kinds of command, by which an option can belong to several.
inline constexpr std::string_view kWritesResult = "writes a result";
inline constexpr std::string_view kReadsFormula = "reads a formula";
inline constexpr std::string_view kHasSamples = "reads or writes samples";

struct Operand {
  std::string_view name;
  std::string_view help;
  /// Null for the operand of `generate`, which takes all the words that are left.
  Take take;
  /// What a shell offers. If there are none, it offers files.
  Words choices;
};

struct Example {
  std::string_view purpose;
  /// A shell command. The tests run it in a folder that has examples/.
  std::string_view line;
};

struct CommandRow {
  std::string_view name;
  std::string_view summary;
  Words kinds;
  /// Selects the methods of --method. If it is empty, there is no such option.
  std::string_view question;
  std::vector<Operand> operands;
  std::vector<Example> examples;
};

/// In the order of the help.
enum class Group : std::uint8_t {
  kCommon,
  kAccuracy,
  kInput,
  kResources,
  kReports,
  kTuning,
  kPeers
};

struct OptionRow {
  /// The first is the usual one, or its short form.
  Words names;
  /// What the help calls the value, or empty for a flag. A FILE is completed as one, and a LIST may
  /// be given several times.
  std::string_view value;
  std::string_view help;
  Group group;
  /// The names or kinds of the commands that take it.
  Words commands;
  Take take;
  /// The values, for the help and the shell.
  Words choices;
};

const std::vector<CommandRow>& command_table();
const std::vector<OptionRow>& option_table();

Words command_names();
std::string_view title_of(Group group);
bool takes(const CommandRow& command, const OptionRow& option);
std::vector<OptionRow> options_of(const CommandRow& command);
/// The values of an option, which for --method depend on the command.
std::vector<std::string> choices_of(const CommandRow& command, const OptionRow& option);

}  // namespace lovasz::cli
