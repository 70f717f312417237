#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lovasz/control.hpp"

namespace lovasz {

namespace model {
struct Problem;
}

/// Receives output in order, from one thread at a time.
using Sink = std::function<void(std::string_view)>;

struct ReadOptions {
  /// "auto" or "dimacs".
  std::string format = "auto";
  /// Turns a header that disagrees with the body from an error into a warning.
  bool lenient = false;
  bool ignore_projection = false;
  bool ignore_weights = false;
  /// Receives each warning as `file:line: text`.
  std::function<void(const std::string&)> warn;
  std::shared_ptr<Control> control;
};

/// Variables and constraints. Variables count from 1, and a literal is a variable or its negative.
/// Copies are cheap, and a change to one never reaches another or anything prepared from it.
class Formula {
 public:
  explicit Formula(std::uint32_t variables = 0);

  /// Reads a file, plain or compressed; "-" is standard input.
  static Formula read(const std::string& path, const ReadOptions& options = {});
  static Formula parse(std::string_view text, const ReadOptions& options = {});

  /// At least one literal is true. A variable above variables() enlarges the formula.
  void add_clause(std::span<const int> literals);
  void add_clause(std::initializer_list<int> literals) { add_clause(std::span(literals)); }
  /// An odd number of the literals is true.
  void add_xor(std::span<const int> literals);
  void add_xor(std::initializer_list<int> literals) { add_xor(std::span(literals)); }
  /// Weights are exact, so they are text: "0.2", "8e-1" or "1/4".
  void set_weights(std::uint32_t variable, std::string_view if_false, std::string_view if_true);
  /// Counts and samples then range over the distinct values of these variables.
  void set_projection(const std::vector<std::uint32_t>& variables);
  void set_name(std::uint32_t variable, std::string name);

  [[nodiscard]] std::uint32_t variables() const;
  /// Tautologies are not kept, and do not count.
  [[nodiscard]] std::uint64_t constraints() const;
  /// The variable's number, as text, if it has no name.
  [[nodiscard]] std::string name(std::uint32_t variable) const;
  void write_dimacs(const Sink& sink) const;

 private:
  friend struct FormulaAccess;
  model::Problem& edit();

  std::shared_ptr<model::Problem> problem_;
};

/// d random permutations of n variables, each cut into clauses of k, with random signs.
Formula generate_regular(std::uint32_t n, std::uint32_t k, std::uint32_t d, std::uint64_t seed);
/// m independent clauses, each of k distinct variables out of n, with random signs.
Formula generate_random(std::uint32_t n, std::uint32_t k, std::uint32_t m, std::uint64_t seed);

}  // namespace lovasz
