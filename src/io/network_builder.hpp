#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "io/lines.hpp"
#include "model/network.hpp"

namespace lovasz::io {

/// What the readers of UAI and BIF share. Every error is an InputError with its file and line.
class NetworkBuilder {
 public:
  NetworkBuilder(const Lines& lines, const ReadOptions& options);

  [[nodiscard]] model::Problem& problem() { return problem_; }
  model::Var add_variable(std::string name, std::int64_t values);
  /// The entries of a table on these variables. Fails past the limit.
  [[nodiscard]] std::size_t table_size(std::span<const model::Var> scope) const;
  /// A word of the current line as an entry of a table.
  [[nodiscard]] double entry(std::string_view word);
  /// Notes that the scope's last variable is a child of the others.
  void add_parents(std::span<const model::Var> scope, std::uint64_t line);
  /// As FactorBuilder::add(), for the table that starts at `line`.
  void add_factor(std::span<const model::Var> scope, std::vector<double> entries,
                  unsigned roundings, std::uint64_t line);
  /// Fails if a variable is its own ancestor.
  model::Problem finish();

 private:
  struct Arc {
    model::Var parent;
    model::Var child;
    std::uint64_t line;
  };

  /// Reading a long line does not poll the control, so each step of work on it does.
  void poll();
  void refuse_cycle() const;

  const Lines& lines_;
  const ReadOptions& options_;
  model::Problem problem_;
  model::FactorBuilder factors_{problem_};
  /// By size.
  std::map<std::int64_t, model::DomainPtr> domains_;
  std::int64_t values_in_domains_ = 0;
  std::vector<Arc> arcs_;
  std::vector<bool> used_;
  std::uint64_t steps_ = 0;
};

/// The most by which a row of conditional probabilities may miss the sum 1. Three thirds with three
/// digits each are just within it.
constexpr double kRowTolerance = 1.000001e-3;

}  // namespace lovasz::io
