#pragma once

#include "circuit/compilation.hpp"
#include "lovasz/formula.hpp"
#include "model/nnf.hpp"

namespace lovasz::circuit {

/// A file's circuit as the compilations of independent parts. The other variables are free.
struct Imported {
  struct Part {
    /// It keeps all its variables.
    CompilationPtr compilation;
    std::vector<Var> variables;
  };

  bool satisfiable = false;
  std::vector<Part> parts;
};

/// Throws InputError for a circuit that would give wrong answers. `problem` has its variables.
Imported import_circuit(const model::NnfFile& file, const model::Problem& problem,
                        const ReadOptions& options);

}  // namespace lovasz::circuit
