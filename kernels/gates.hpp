#pragma once

#include <vector>

#include "kernels/lanes.hpp"

namespace lovasz::kernels {

/// Gates in an order in which they can be evaluated. Column 0 is false in every lane, and the
/// columns from 1 are the inputs.
struct GateProgram {
  /// Sets column `out` to (a AND b) XOR c. `a` and `b` are literals, and `c` is a column. One form
  /// for all gates spares the loop a branch that would often be mispredicted.
  struct Gate {
    std::uint32_t a, b, c, out;
  };
  /// Draws the inputs and evaluates the gates up to these numbers, and then drops the lanes in
  /// which the literal `check` is false.
  struct Segment {
    std::uint32_t inputs, gates, check;
  };

  /// The first inputs are not drawn, but given by the caller.
  std::uint32_t given = 0;
  std::uint32_t columns = 1;
  /// The probability that each input is true.
  std::vector<Threshold> bias;
  std::vector<Gate> gates;
  std::vector<Segment> segments;
};

/// Runs the segments until no lane is alive. Returns its work, counted in gates.
std::size_t run_gates(const GateProgram& program, Streams& streams, Columns columns, Mask& alive);

}  // namespace lovasz::kernels
