// libFuzzer targets, one for each parser, chosen by --target=NAME. Any input must end in a sound
// result or in one of the library's own errors.

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <numeric>
#include <string>

#include "api/name_lists.hpp"
#include "circuit/evaluation.hpp"
#include "circuit/nnf/graph.hpp"
#include "circuit/nnf/import.hpp"
#include "cli/values.hpp"
#include "exec/executor.hpp"
#include "io/dimacs.hpp"
#include "io/evidence.hpp"
#include "io/read.hpp"
#include "io/samples/sample_reader.hpp"
#include "io/uai.hpp"
#include "lovasz/error.hpp"
#include "lovasz/suggestion.hpp"

// The back ends are not linked, and no trace is ever started.
void lovasz::exec::set_kokkos_regions(std::initializer_list<std::string_view> /*names*/) {}

namespace lovasz::fuzz {
namespace {

void expect(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "broken: %s\n", what);
  std::abort();
}

void expect_sound(const model::Problem& problem) {
  for (model::ConstraintId c = 0; c < problem.constraints(); ++c) {
    std::vector<model::Var> scope;
    for (const model::Lit lit : problem.scope(c)) scope.push_back(lit.var());
    std::ranges::sort(scope);
    expect(scope.empty() || scope.back() < problem.variables, "a scope has declared variables");
    expect(std::ranges::adjacent_find(scope) == scope.end(), "a scope repeats no variable");
    if (!problem.is_clause(c)) {
      std::ignore = problem.other(c).violated(std::vector<model::Value>(scope.size()));
    }
  }
  for (const model::Var v : problem.projection.value_or(std::vector<model::Var>{})) {
    expect(v < problem.variables, "the projection has declared variables");
  }
  for (const auto& [v, name] : problem.names) {
    expect(io::to_utf8(name) == name, "a name is UTF-8");
  }
  for (const auto& [v, states] : problem.states) {
    expect(std::ssize(states) == problem.measure.domain(v), "each value has one state");
  }
}

model::Problem parsed(std::string_view text, const ReadOptions& options) {
  model::Problem problem = io::read_input(io::open_text(text), "input", options).problem;
  expect_sound(problem);
  return problem;
}

/// The length of the input picks the options, so that every byte of it is the parser's.
ReadOptions reading(const char* format, std::string_view text, bool graph) {
  ReadOptions options{.format = format, .lenient = text.size() % 2 == 0};
  const std::size_t kind = text.size() / 2 % 3;
  if (graph) {
    options.hitting_set = kind == 0;
    options.colors = kind == 0 ? 0 : 3;
    options.max_same = kind == 2 ? 2 : 0;
  }
  return options;
}

void dimacs(std::string_view text) {
  const model::Problem problem = parsed(text, reading("dimacs", text, false));
  if (!problem.others.empty() || problem.variables > 1000) return;
  std::string written;
  io::write_dimacs(problem, [&](std::string_view piece) { written += piece; });
  try {
    const model::Problem again = parsed(written, {});
    expect(again.clauses.items == problem.clauses.items && again.variables == problem.variables &&
               again.projection == problem.projection && again.multiplier == problem.multiplier,
           "what is written reads the same");
  } catch (const InputError& error) {
    expect(false, error.what());
  }
}

void network(const char* format, std::string_view text) {
  const model::Problem problem = parsed(text, reading(format, text, false));
  std::string written;
  io::write_uai(problem, [&](std::string_view piece) { written += piece; });
  try {
    const model::Problem again = parsed(written, {});
    expect(again.variables == problem.variables && again.constraints() >= problem.constraints(),
           "what is written reads back");
  } catch (const InputError& error) {
    expect(false, error.what());
  }
}

/// Whether the circuit is true. `values` has a bit for each Boolean.
bool holds(const circuit::NnfGraph& graph, unsigned values) {
  std::vector<bool> is_true(graph.edges.size());
  const auto edge_holds = [&](std::uint32_t edge) {
    return is_true[graph.target(edge)] &&
           std::ranges::all_of(graph.file.circuit.literals[edge], [&](model::Lit lit) {
             return ((values >> lit.var()) % 2 == 1) == lit.positive();
           });
  };
  for (const std::uint32_t node : graph.order) {
    is_true[node] = graph.is_or(node) ? std::ranges::any_of(graph.edges[node], edge_holds)
                                      : std::ranges::all_of(graph.edges[node], edge_holds);
  }
  return !graph.order.empty() && is_true[graph.order.back()];
}

void nnf(std::string_view text) {
  const ReadOptions options = reading("nnf", text, false);
  const auto [problem, file] = io::read_input(io::open_text(text), "input", options);
  expect_sound(problem);
  if (problem.variables > 100'000) return;
  const circuit::Imported imported = circuit::import_circuit(file.value(), problem, options);
  mpq_class count = imported.satisfiable ? 1 : 0;
  std::uint32_t free = problem.variables;
  const Control control;
  for (const auto& [compilation, variables] : imported.parts) {
    count *= circuit::Evaluation(*compilation, {}, control, false).count();
    free -= static_cast<std::uint32_t>(variables.size());
  }
  if (options.lenient || !problem.measure.binary() || problem.variables > 10) return;
  const circuit::NnfGraph graph(file.value());
  unsigned solutions = 0;
  for (unsigned values = 0; values < 1U << problem.variables; ++values)
    solutions += holds(graph, values) ? 1 : 0;
  expect(count * (1U << free) == solutions, "a circuit that is accepted counts its solutions");
}

/// The path of a file that holds the text.
std::string saved(std::string_view text) {
  static const int file = memfd_create("input", 0);
  expect(ftruncate(file, 0) == 0 && pwrite(file, text.data(), text.size(), 0) == std::ssize(text),
         "the input is written");
  return "/proc/self/fd/" + std::to_string(file);
}

void samples(std::string_view text) {
  static const std::array problems{
      parsed("p cnf 3 1\nc 2 b\n1 2 0\n", {}), parsed("p edge 3 1\ne 1 2\n", {.colors = 300}),
      parsed("variable a { type discrete [2] {TRUE FALSE} } probability (a) { table 1 0; }"
             "variable b { type discrete [3] {1 2 -3} } probability (b) { table 1 0 0; }"
             "variable c { type discrete [1] {\"x, y\"} } probability (c) { table 1; }",
             {})};
  const model::Problem& problem = problems[text.size() % problems.size()];
  const auto judge = [&](const io::SampleBatch& batch) -> std::optional<io::SampleBatch::Fault> {
    for (std::size_t row = 0; row < batch.size(); ++row) {
      for (std::size_t column = 0; column < batch.variables().size(); ++column) {
        expect(batch.value(row, column) < problem.measure.domain(batch.variables()[column] - 1),
               "a value is in its domain");
      }
    }
    return {};
  };
  Control control;
  const std::array<std::uint32_t, 3> shown{1, 2, 3};
  const auto format = text.size() % 16 == 0 ? std::optional(SampleFormat::kPacked) : std::nullopt;
  io::read_samples(saved(text), format, {problem, shown, judge, nullptr}, control);
}

/// Any text names a variable, and any cell but `bad` a value, by its length.
void evidence(std::string_view text) {
  constexpr model::Value kValues = 30;
  static const model::Problem problem = parsed("p edge 8 0\n", {.colors = kValues});
  const auto variable = [](std::string_view name) {
    return static_cast<model::Var>(name.size() % problem.variables);
  };
  const auto value = [](model::Var /*v*/, std::string_view cell) {
    if (cell == "bad") throw InputError("no such state");
    return static_cast<model::Value>(cell.size() % kValues) - 1;
  };
  const std::string path = saved(text);
  io::EvidenceSets streamed(path, problem, {variable, value}, nullptr);
  io::EvidenceSets kept(path, problem, {variable, value}, nullptr);
  Control control;
  kept.keep(control);
  streamed.rewind();
  kept.rewind();
  for (io::EvidenceBatch one, other;;) {
    streamed.next(3, one);
    kept.next(3, other);
    expect(one.values == other.values && one.lines == other.lines, "kept sets read the same");
    for (const model::Value a : one.values)
      expect(a >= model::kUnset && a < kValues, "a value is in its domain");
    if (one.size() == 0) return;
  }
}

/// The first line is a list, and each further line names the next variable.
void name_list(std::string_view text, bool assumptions) {
  const auto take_line = [&] {
    const std::string line(text.substr(0, text.find('\n')));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return line;
  };
  const std::string list = take_line();
  const auto problem = std::make_shared<model::Problem>();
  problem->variables = 12;
  problem->measure.set_domain(1, model::Domain::range(5));
  problem->states[2] = {">=7.5", "a, b"};
  for (model::Var v = 0; v < problem->variables && !text.empty(); ++v)
    problem->names[v] = take_line();
  const NameIndex index(problem);
  const auto expect_declared = [&](std::uint32_t variable) {
    expect(variable >= 1 && variable <= problem->variables, "a list has declared variables");
  };
  if (assumptions) {
    const Conditions found = read_condition_list(index, list);
    for (const Assumption& one : found.assumptions) expect_declared(one.variable);
    for (const ValueRange& one : found.ranges) expect_declared(one.variable);
    return;
  }
  std::ranges::for_each(read_variable_list(index, cli::with_plain_numbers(list)), expect_declared);
  for (const auto& [v, name] : problem->names) {
    if (name.empty() || NameIndex::is_number(name)) continue;
    expect(index.find(name) == v + 1, "a name leads to its variable");
  }
}

void weight_list(std::string_view text) {
  static const NameIndex index(std::make_shared<model::Problem>(
      parsed("(declare-const a (_ BitVec 40)) (declare-const |b:1| (_ BitVec 3))", {})));
  for (const RangeWeight& one : read_weight_list(index, text))
    expect(one.range.variable == 1 || one.range.variable == 2, "a list has declared variables");
}

void distance(std::string_view text) {
  const std::string_view a = text.substr(0, text.find(' '));
  const std::string_view b = text.substr(std::min(a.size() + 1, text.size()));
  const std::size_t whole = edit_distance(a, b, text.size());
  expect(whole == edit_distance(b, a, text.size()), "the distance is symmetric");
  expect((whole == 0) == (a == b), "only equal words have no distance");
  expect(edit_distance(a, b, 2) == std::min<std::size_t>(whole, 3), "a bound only caps it");
}

/// The first byte picks the kind of value.
void options(std::string_view text) {
  if (text.empty()) return;
  if (text[0] == 'a' || text[0] == 'v') return name_list(text.substr(1), text[0] == 'a');
  if (text[0] == 'g') return weight_list(text.substr(1));
  if (text[0] == 'd') return distance(text.substr(1, 100));
  for (const std::string& word : cli::to_list({std::string(text.substr(1))})) {
    if (text[0] == 'w') expect(cli::to_whole("", word, 1000) <= 1000, "a whole number is bounded");
    if (text[0] == 'p') expect(cli::to_positive("", word) > 0, "a positive number is positive");
    if (text[0] == 'b') expect(cli::to_bytes("", word) > 0, "a size is positive");
    if (text[0] == 'r') cli::to_real("", word);
    if (text[0] == 'f') cli::to_format(word);
  }
}

using Target = void (*)(std::string_view);
Target chosen = nullptr;

const std::map<std::string, Target>& targets() {
  static const std::map<std::string, Target> all{
      {"dimacs", dimacs},
      {"hmetis", [](std::string_view text) { parsed(text, reading("hmetis", text, true)); }},
      {"metis", [](std::string_view text) { parsed(text, reading("metis", text, true)); }},
      {"edges", [](std::string_view text) { parsed(text, reading("auto", text, true)); }},
      {"xcsp3", [](std::string_view text) { parsed(text, reading("xcsp3", text, false)); }},
      {"smtlib", [](std::string_view text) { parsed(text, reading("smtlib", text, false)); }},
      {"uvl", [](std::string_view text) { parsed(text, reading("uvl", text, false)); }},
      {"featureide",
       [](std::string_view text) { parsed(text, reading("featureide", text, false)); }},
      {"uai", [](std::string_view text) { network("uai", text); }},
      {"bif", [](std::string_view text) { network("bif", text); }},
      {"encodings", [](std::string_view text) { parsed(text, reading("auto", text, false)); }},
      {"nnf", nnf},
      {"samples", samples},
      {"evidence", evidence},
      {"options", options}};
  return all;
}

}  // namespace
}  // namespace lovasz::fuzz

// NOLINTBEGIN(readability-identifier-naming): libFuzzer's names
extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  using namespace lovasz::fuzz;
  for (const auto& [name, target] : targets()) {
    if (std::count(*argv, *argv + *argc, "--target=" + name) != 0) chosen = target;
  }
  expect(chosen != nullptr, "--target names a target");
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  try {
    lovasz::fuzz::chosen({data, size});
  } catch (const lovasz::Error& refusal) {
    lovasz::fuzz::expect(*refusal.what() != '\0', "a refusal names its cause");
  }
  return 0;
}
// NOLINTEND(readability-identifier-naming)
