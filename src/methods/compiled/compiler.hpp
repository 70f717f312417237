#pragma once

#include <functional>

#include "circuit/compilation.hpp"
#include "cnf/propagator.hpp"
#include "methods/common/attempt.hpp"

namespace lovasz::methods {

struct CompilerSettings {
  static constexpr std::uint32_t kNever = ~std::uint32_t{0};

  /// Keeps every shown variable in the circuit, for marginals and later assumptions.
  bool keep_shown = false;
  std::size_t memory = circuit::kUsualMemory;
  /// 0 takes a quarter of the memory.
  std::size_t cache_bytes = 0;
  /// Up to this many variables, the search is over before a SAT solver would have started.
  std::uint32_t preprocess_above = 24;
  /// The most work for one technique of preprocessing, or for the decomposition.
  std::uint64_t technique_work = 2'000'000'000;
  /// It refuses at once if its tree decomposition is wider than this.
  std::size_t most_width = kNever;
  /// If set, it is told that width before the search starts.
  std::function<void(std::uint32_t)> on_width;
  /// If set, it is told the work left, each time that a long search has doubled.
  std::function<void(Forecast)> on_forecast;
  /// The search keeps this many learned clauses before it first forgets some.
  std::size_t learned_clauses = 4000;
  /// The search gets a second worker once it has done this work, and so much for each literal.
  std::uint64_t work_before_fork = 5'000'000;
  std::uint64_t work_per_literal_before_fork = 1000;
  /// If it has had fewer conflicts by then, probes look for the rest. With this many, the
  /// activities have forgotten how they began.
  std::uint64_t conflicts_before_fork = 5 * cnf::Propagator::kActivityMemory;
  /// It runs the workers and the SAT solvers, and never changes the result.
  exec::Executor* executor = &exec::serial();
};

/// The usual settings, with the context's memory and threads.
inline CompilerSettings compiler_settings(const exec::Context& context) {
  return {.memory = memory_for_clauses(context), .executor = &context.executor()};
}

/// Descending a circuit costs several times as much as drawing independent values.
inline double least_work_of_descent(Profile& profile, double /*spent*/) {
  return 4 * profile.work_per_draw();
}

/// Throws OutOfReach, since the compiler needs more than so many bytes.
[[noreturn]] void refuse_compiler_memory(std::size_t memory);

/// Throws OutOfReach if the circuit needs more memory or width than the settings allow.
exec::Resumable<circuit::CompilationPtr> compile_circuit(model::ProblemPtr problem,
                                                         CompilerSettings settings,
                                                         const Control& control);

}  // namespace lovasz::methods
