#pragma once

#include <gmpxx.h>

#include <memory>
#include <optional>
#include <vector>

#include "cnf/diagram.hpp"
#include "model/problem.hpp"

namespace lovasz::methods {

/// A constraint as layers of numbered states, with a layer for each variable. A path that reaches
/// any state after the last layer is accepted.
struct Automaton {
  /// A domain's weights as whole numbers, after a factor was taken out.
  struct Weights {
    std::vector<mpz_class> of_value;
    mpz_class total;
    bool all_one = true;
  };

  struct Layer {
    model::Var variable = 0;
    std::shared_ptr<const Weights> weights;
    std::int64_t states = 0;
    /// For a sum, value a leads from state s to state s + shifts[a].
    std::vector<std::int64_t> shifts;
    /// If not 0, there are many values, they weigh 1, and their shifts go up by this stride.
    std::int64_t stride = 0;
    /// For any other constraint, value a leads from state s to state targets[s][a].
    std::vector<cnf::Diagram::Node> targets;

    [[nodiscard]] std::size_t values() const { return weights->of_value.size(); }
    /// A number that is no state of the next layer rejects the path.
    [[nodiscard]] std::int64_t next(std::int64_t state, std::size_t value) const {
      if (state < 0 || state >= states) return -1;
      return shifts.empty() ? targets[static_cast<std::size_t>(state)][value]
                            : state + shifts[value];
    }
  };

  std::vector<Layer> layers;
  std::int64_t start = 0;
  std::int64_t final_states = 1;
  /// If set, the accepted paths are the violating tuples, and not the solutions.
  bool complement = false;
  /// The product of the factors that were taken out of the weights.
  mpq_class scale = 1;
};

/// For a problem of one clause or relation. Gives nothing if the automaton is too large.
exec::Resumable<std::optional<Automaton>> automaton_of(const model::Problem& problem, bool weighted,
                                                       exec::Meter& meter);

}  // namespace lovasz::methods
