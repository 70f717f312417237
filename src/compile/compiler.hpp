#pragma once

#include <memory>
#include <optional>

#include "compile/circuit.hpp"
#include "compile/cnf.hpp"
#include "exec/context.hpp"

namespace lovasz::compile {

/// A problem's solutions, in a form that counting and sampling take linear time on.
struct Compilation {
  model::ProblemPtr problem;
  /// The problem's columns, then the variables of the encoding.
  std::uint32_t variables = 0;
  ValueLiterals values;
  Circuit circuit;
  std::vector<Removal> removals;
  Recovery recovery;
  exec::Counters counters;
};

using CompilationPtr = std::shared_ptr<const Compilation>;

struct Settings {
  static constexpr std::uint32_t kNever = ~std::uint32_t{0};

  /// Keeps every shown variable in the circuit, for marginals and later assumptions.
  bool keep_shown = false;
  std::size_t memory = std::size_t{8} << 30;
  /// 0 takes a quarter of the memory.
  std::size_t cache_bytes = 0;
  /// Up to this many variables, the search is over before a SAT solver would have started.
  std::uint32_t preprocess_above = 24;
  /// The most work for one technique of preprocessing, or for the decomposition.
  std::uint64_t technique_work = 2'000'000'000;
  /// How many it keeps before it first forgets some.
  std::size_t learned_clauses = 4000;
};

/// Roughly the literals of a problem's encoding.
std::uint64_t encoded_size(const model::Problem& problem);

/// Compiles in instalments, so that other methods can have their turns in between.
class Compiler {
 public:
  Compiler(model::ProblemPtr problem, Settings settings, const Control& control);
  Compiler(Compiler&&) noexcept;
  ~Compiler();

  /// Goes on for about this much work. Returns the result once it is there, and null until then.
  /// Throws OutOfReach if it runs out of memory. It must not be called after either.
  CompilationPtr run(std::uint64_t budget);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace lovasz::compile
