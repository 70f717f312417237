#pragma once

#include <memory>

#include "circuit/circuit.hpp"

namespace lovasz::circuit {

/// The bytes that a circuit and the work on it may take, unless the user sets a limit.
constexpr std::size_t kUsualMemory = std::size_t{8} << 30;

/// A problem's solutions, in a form that counting and sampling take linear time on.
struct Compilation {
  model::ProblemPtr problem;
  /// The problem's columns, then the variables of the encoding.
  std::uint32_t variables = 0;
  cnf::ValueLiterals values;
  Circuit circuit;
  std::vector<cnf::Removal> removals;
  cnf::Recovery recovery;
  /// Literals of kept variables that were ruled out after compiling. They weigh 0.
  std::vector<Lit> excluded;
  exec::Counters counters;
};

using CompilationPtr = std::shared_ptr<const Compilation>;

}  // namespace lovasz::circuit
