#pragma once

#include <span>
#include <vector>

#include "kernels/gates.hpp"
#include "methods/simulate/gate_model.hpp"

namespace lovasz::methods {

/// Some cones of a netlist, laid out for the kernel.
struct ConeProgram {
  kernels::GateProgram code;
  /// The netlist's input in each of the columns from 1.
  std::vector<std::uint32_t> inputs;
  /// Where the outputs are once the program has run to its end, as literals of its columns.
  std::vector<std::uint32_t> outputs;
};

/// Makes programs for a model, each in time that is linear in its own cones.
class ProgramBuilder {
 public:
  explicit ProgramBuilder(const GateModel& model)
      : model_(model), seen_(model.netlist.size()), nodes_(model.netlist.size()) {}

  /// The inputs start with `listed`, of which the first `given` are not drawn. The others follow
  /// as the cones need them. The checks are evaluated in order, and the outputs last.
  ConeProgram build(std::span<const std::uint32_t> listed, std::uint32_t given,
                    std::span<const Signal> checks, std::span<const Signal> outputs);

 private:
  struct NodeUse {
    std::uint32_t column = 0;
    /// How many gates, checks and outputs have yet to read it.
    std::uint32_t readers = 0;
    /// Whether it is an AND that is evaluated within the one XOR that reads it.
    bool fused = false;
  };

  void plan_gates(std::span<const std::uint32_t> order);
  /// The literal of the signal's column. After its last reader, a gate's column is free again.
  std::uint32_t read(Signal signal);
  void emit(std::uint32_t node, kernels::GateProgram& code);

  const GateModel& model_;
  std::vector<bool> seen_;
  std::vector<NodeUse> nodes_;
  std::vector<std::uint32_t> free_columns_;
};

}  // namespace lovasz::methods
