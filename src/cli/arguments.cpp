#include "cli/arguments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <iterator>

#include "cli/command_table.hpp"
#include "cli/completion.hpp"
#include "cli/generate.hpp"
#include "cli/help.hpp"
#include "cli/manual.hpp"
#include "cli/output.hpp"
#include "cli/paths.hpp"
#include "cli/values.hpp"
#include "lovasz/error.hpp"
#include "lovasz/names.hpp"
#include "lovasz/suggestion.hpp"
#include "lovasz/version.hpp"

namespace lovasz::cli {
namespace {

using Texts = std::vector<std::string>;

void add_option(CLI::App& app, const OptionRow& option, Arguments& a) {
  const std::string names = fmt::format("{}", fmt::join(option.names, ","));
  const auto take = [&a, store = option.take](const std::string& text) { store(a, text); };
  const std::string value(option.value);
  if (value.empty()) {
    app.add_flag_callback(names, [take] { take(""); });
  } else if (value == "LIST") {
    const auto take_all = [take](const Texts& texts) { std::ranges::for_each(texts, take); };
    app.add_option_function<Texts>(names, take_all)->type_name(value)->allow_extra_args(false);
  } else {
    // The last one wins, so that the advice after a stop can be added to the command as it was.
    app.add_option_function<std::string>(names, take)->type_name(value)->take_last();
  }
}

void add_operand(CLI::App& app, const Operand& operand, Arguments& a) {
  const std::string name(operand.name.substr(0, operand.name.find('.')));
  const auto take = [&](const std::string& text) { operand.take(a, text); };
  const auto take_family = [&](const Texts& texts) { parse_family(to_list(texts), a); };
  (operand.take != nullptr ? app.add_option_function<std::string>(name, take)
                           : app.add_option_function<Texts>(name, take_family))
      ->required();
}

/// Throws if one of the words that the parser left looks like an option. That is the likely cause
/// of any other error, since the option's value was then taken for an operand.
void refuse_unknown_option(const CommandRow& command, const Texts& left) {
  const auto word = std::ranges::find_if(left, [](const std::string& text) {
    return text.starts_with('-') && text.find_first_not_of("-0123456789") != std::string::npos;
  });
  if (word == left.end()) return;
  const std::string typed = word->substr(0, word->find('='));
  Words known{"--help"};
  Words others;
  for (const OptionRow& option : option_table()) {
    if (takes(command, option)) known.insert(known.end(), option.names.begin(), option.names.end());
    if (std::ranges::count(option.names, typed) == 0) continue;
    for (const CommandRow& other : command_table()) {
      if (takes(other, option)) others.push_back(other.name);
    }
  }
  // After "--", a real option is left over too.
  if (std::ranges::count(known, typed) != 0) return;
  throw InputError(fmt::format(
      "{0} has no option '{1}'{2}; see lovasz {0} --help", command.name, typed,
      others.empty() ? did_you_mean(typed, known) : ", which is for " + alternatives(others)));
}

/// `argv` starts at the command's name. Returns false if the help was asked for.
bool parse_command(const CommandRow& command, int argc, const char* const* argv, Arguments& a) {
  CLI::App app;
  for (const Operand& operand : command.operands) add_operand(app, operand, a);
  for (const OptionRow& option : options_of(command)) add_option(app, option, a);
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    return false;
  } catch (const CLI::ParseError& error) {
    refuse_unknown_option(command, app.remaining());
    throw InputError(fmt::format("{}; see lovasz {} --help", error.what(), command.name));
  } catch (const InputError&) {
    refuse_unknown_option(command, app.remaining());
    throw;
  }
  return true;
}

/// Returns what to print for a command line that starts with an option.
std::string answer_without_command(const Words& words) {
  const std::string_view first = words.front();
  if (first == "--version") return version_text();
  if (first != "--help" && first != "-h") {
    throw InputError(fmt::format("a command must come before '{}'{}; see lovasz --help", first,
                                 did_you_mean(first, {"--help", "--version"})));
  }
  for (const CommandRow& command : command_table()) {
    if (std::ranges::count(words, command.name) != 0) return command_help(command);
  }
  return general_help();
}

void refuse_conflicts(const Arguments& a) {
  if (std::ranges::count(Texts{a.file, a.sample_file, a.evidence}, "-") > 1)
    throw InputError("only one file can be standard input");
  if (a.mpi && a.file == "-")
    throw InputError("with --mpi every rank reads FILE, so it cannot be -");
  if (a.mpi && a.evidence == "-")
    throw InputError("with --mpi every rank reads the evidence, so it cannot be -");
  if (a.reading.ignore_projection && !a.reading.project.empty())
    throw InputError("--project already replaces the file's projection; leave out --no-projection");
  if (a.evidence.empty()) refuse_json_with_format(a);
  if (a.append && names_open_stream(a.output)) throw InputError("--append needs -o FILE");
  if (a.file_first && !a.append) throw InputError("--file-first is for --append");
  if (a.file_first > a.first) throw InputError("--file-first cannot be above --first");
  if (a.append && a.options.distinct && a.first != 0 && !a.options.seed)
    throw InputError("--append with --distinct needs the file's --seed, or samples would repeat");
  refuse_overwriting(a);
}

}  // namespace

std::optional<Arguments> parse_arguments(int argc, const char* const* argv) {
  const auto print = [](const std::string& text) {
    Output("-").write(text);
    return std::nullopt;
  };
  if (argc < 2) throw InputError("a command is needed\n\n" + general_help());
  const Words words(argv + 1, argv + argc);
  if (words.front().starts_with('-')) return print(answer_without_command(words));
  const CommandRow& command = command_table()[to_choice("command", words.front(), command_names())];
  Arguments a;
  a.command = command.name;
  if (a.lists() || a.covers()) a.samples = Enumerator::kAll;
  if (a.covers()) a.options.seed = 0;
  if (!parse_command(command, argc - 1, argv + 1, a)) return print(command_help(command));
  if (a.command == "completion") return print(completion_script(a.shell));
  if (a.command == "manual") return print(manual_page());
  refuse_conflicts(a);
  a.options.fractions = a.json || !a.report.empty();
  return a;
}

void refuse_json_with_format(const Arguments& a) {
  if (!a.json || a.result_format.value_or(ResultFormat::kText) == ResultFormat::kText) return;
  throw InputError(
      fmt::format("--json replaces the table of --format {}; --report takes the JSON beside it",
                  result_format_names()[static_cast<std::size_t>(*a.result_format)]));
}

void resolve_names(Arguments& a, Formula& formula) {
  if (a.assumption_lists.empty() && a.variable_lists.empty() && a.weight_lists.empty() &&
      a.first_lists.empty())
    return;
  std::vector<IntegerRange> ranges;
  std::vector<RangeWeight> weights;
  std::vector<std::uint32_t> first;
  {
    // The index is gone before the formula changes, which would otherwise be copied.
    const Names names(formula, a.options.control);
    for (const std::string& list : a.assumption_lists) {
      const Conditions found = names.conditions(list);
      std::ranges::copy(found.assumptions, std::back_inserter(a.options.assumptions));
      for (const ValueRange range : found.ranges)
        ranges.push_back({range.variable, range.first, range.last});
      std::ranges::copy(found.wide, std::back_inserter(ranges));
    }
    for (const std::string& list : a.weight_lists)
      std::ranges::copy(names.weights(list), std::back_inserter(weights));
    for (const std::string& list : a.first_lists)
      std::ranges::copy(names.variables(list), std::back_inserter(first));
    for (const std::string& list : a.variable_lists)
      std::ranges::copy(names.variables(list), std::back_inserter(a.options.variables));
  }
  if (a.has_samples() && !a.variable_lists.empty() && a.options.variables.empty())
    throw InputError("--vars needs at least one variable");
  if (first.empty() != a.first_lists.empty())
    throw InputError("--solve-first needs at least one variable");
  for (const IntegerRange& range : ranges) formula.add_integer_range(range);
  for (const auto& [range, weight] : weights) formula.weigh(range, weight);
  if (!first.empty()) formula.solve_first(first);
  const auto warning = weights.empty() ? std::nullopt : formula.projection_warning();
  if (warning && a.options.warn) a.options.warn(*warning);
}

}  // namespace lovasz::cli
