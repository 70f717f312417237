#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "lovasz/bench.hpp"
#include "lovasz/formula.hpp"
#include "lovasz/inference.hpp"
#include "lovasz/process.hpp"

namespace lovasz::cli {

/// The layout of a count or of marginals, in the order of the values of --format.
enum class ResultFormat : std::uint8_t { kText, kCsv, kNpy, kUai };

struct Arguments {
  std::string command;
  std::string file;
  ReadOptions reading;
  Options options;
  std::optional<double> timeout;
  std::string output = "-";
  /// The option that named it. Advice must use the same, since the two cannot be mixed.
  std::string output_option = "-o";
  std::string report;
  std::string trace;
  bool profile = false;
  std::optional<VectorTarget> vector_target;
  BenchLists bench;
  bool mpi = false;
  /// The options' seed was drawn, not given.
  bool fresh_seed = false;
  bool json = false;
  bool quiet = false;

  std::uint64_t samples = 1;
  std::uint64_t first = 0;
  bool append = false;
  /// The index of the first sample in the file that is continued.
  std::optional<std::uint64_t> file_first;
  std::optional<SampleFormat> format;
  std::optional<ResultFormat> result_format;
  CircuitFormat circuit_format = CircuitFormat::kNnf;
  /// The file that `check` verifies, or that `cover` keeps.
  std::string sample_file;
  std::optional<std::uint64_t> expected_samples;
  /// That of `cover`, or of `check --coverage`.
  std::optional<unsigned> strength;
  /// The texts of --assume and --vars. They may hold names, so they wait for the formula.
  std::vector<std::string> assumption_lists;
  std::vector<std::string> variable_lists;
  /// Those of --weight and --solve-first.
  std::vector<std::string> weight_lists;
  std::vector<std::string> first_lists;
  /// The file of --evidence.
  std::string evidence;
  /// The shell of `completion`.
  std::string shell;
  /// The family of `generate`, and its numbers. For a graph, the sets or orientations to write.
  std::string graph_problem;
  std::string family;
  std::vector<std::uint32_t> sizes;
  /// The inverse temperature, the external field and the boundary of `ising` and `potts`.
  std::optional<double> beta;
  std::optional<double> field;
  bool torus = false;

  [[nodiscard]] bool lists() const { return command == "enumerate"; }
  [[nodiscard]] bool covers() const { return command == "cover"; }
  [[nodiscard]] bool writes_samples() const { return command == "sample" || lists() || covers(); }
  [[nodiscard]] bool has_samples() const { return writes_samples() || command == "check"; }
  [[nodiscard]] bool infers() const { return command == "count" || command == "marginals"; }
  [[nodiscard]] SampleFormat format_for(const Formula& formula) const {
    return format.value_or(formula.is_boolean() && !options.hex ? SampleFormat::kLits
                                                                : SampleFormat::kValues);
  }
};

/// Returns nothing after printing the help, the version, the manual page or a completion script, if
/// asked for. Throws InputError.
std::optional<Arguments> parse_arguments(int argc, const char* const* argv);

/// Throws InputError if both would take the place of one count, or of one set of marginals.
void refuse_json_with_format(const Arguments& a);

/// Fills in the assumptions and the variables from their lists, and adds the ranges of values,
/// the weights and the variables to solve first to the formula. Throws InputError.
void resolve_names(Arguments& a, Formula& formula);

}  // namespace lovasz::cli
