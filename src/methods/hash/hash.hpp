#pragma once

#include <memory>

#include "methods/common/estimator.hpp"
#include "methods/hash/cell.hpp"
#include "methods/hash/cell_bounds.hpp"

namespace lovasz::methods {

/// A formula that is prepared for `hash`. It has a solution.
struct Hashed {
  cnf::SupportedFormula formula;
  /// Independent values are a solution with exp(log_scale) times the number of listed solutions.
  double log_scale = 0;
  /// All the solutions, if they are few. Otherwise empty.
  std::vector<CellSolution> all;
  /// If they are not, about log2 of their number.
  double guess = 0;
  exec::Counters counters;
};

using HashedPtr = std::shared_ptr<const Hashed>;

/// Gives null if there is no solution. It lists up to `few` solutions in the hope that those are
/// all. The weights of each shown variable must be equal, and not 0.
exec::Resumable<HashedPtr> prepare_hashing(model::ProblemPtr problem, std::size_t few,
                                           const exec::Context& context);

/// Empty if there are more than `most`.
exec::Resumable<std::vector<CellSolution>> list_all(const cnf::SupportedFormula& formula,
                                                    std::size_t most, const Control& control);

/// Lists cells, as parallel tasks, until the bounds are narrow enough, and passes on each new
/// bound. Returns the mean work of a cell. Throws OutOfReach past the goal's budget.
exec::Resumable<double> count_by_cells(const Hashed& hashed, const Goal& goal, std::uint64_t seed,
                                       const exec::Context& context,
                                       const std::function<void(const CellEvidence&)>& note);

Estimator hash_estimator(const HashedPtr& hashed, const exec::Context& context);

struct HashSampling {
  /// The total variation distance to stay within, and the probability that the count behind that
  /// bound is wrong.
  double error = 0;
  double delta = 0;
  /// The work after which a cell is abandoned.
  std::uint64_t cell_budget = 0;
  /// If the count shows that there are at most so many solutions, they are all listed.
  std::size_t most_listed = 0;
};

/// Its error is 0 if all the solutions are listed.
exec::Resumable<Candidate> hash_sampler(HashedPtr hashed, HashSampling settings,
                                        const exec::Context& context);
/// The sampler with cells of `bits` bits. `work_per_sample` only sizes the tasks.
BlockSamplerPtr cell_sampler(HashedPtr hashed, std::uint32_t bits, CellSampling sampling,
                             std::uint64_t cell_budget, double work_per_sample);

}  // namespace lovasz::methods
