#pragma once

#include <string>

#include "compile/compiler.hpp"
#include "exec/context.hpp"
#include "model/problem.hpp"
#include "sample/method.hpp"

namespace lovasz::plan {

/// A prepared method for one part.
struct Chosen {
  /// Null if the part is proved to have no solution.
  sample::MethodPtr method;
  std::string name;
  std::string reason;
  /// The work of preparing.
  exec::Counters counters;
};

/// The options' method. Only `recursive` has an oracle, so asking for one asks for that.
std::string method_asked(const Options& options);

/// Prepares the method that the options name, or the one that `auto` finds. Throws OutOfReach.
/// A `tiny` part is made of components that compile at once.
Chosen choose(const model::ProblemPtr& part, bool tiny, const exec::Context& context);

}  // namespace lovasz::plan
