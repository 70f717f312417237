#pragma once

#include "cnf/cnf.hpp"
#include "cnf/sat.hpp"

namespace lovasz::cnf {

/// Literals that all solutions share.
struct Backbone {
  std::vector<Lit> literals;
  /// Whether it is proved that there are no others.
  bool complete = true;
};

/// `sat` holds the clauses and has just found a model. It stops when the meter is exhausted.
exec::Resumable<Backbone> find_backbone(const Cnf& cnf, Sat& sat, std::uint64_t work_per_literal,
                                        exec::Executor& executor, exec::Meter& meter);

}  // namespace lovasz::cnf
