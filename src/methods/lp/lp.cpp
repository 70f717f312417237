// The method `lp` for counting: Theorems 1.1 and 5.1 of Wang and Yin, "A Sampling Lovász Local
// Lemma for Large Domain Sizes". The count telescopes over the atomic constraints (equation (14)),
// and each factor is the probability that a constraint holds given those before it. The truncated
// tree of the constraint-wise coupling (Algorithm 1) gives a linear program in which that factor is
// an unknown; see coupling.hpp. The true values are always feasible (Lemma 4.10), so the least and
// the greatest feasible value enclose the factor at any depth. A factor takes two solves of a
// program whose size is exponential in the truncation K (Proposition 4.9).

#include "methods/lp/coupling.hpp"

namespace lovasz::methods {

Estimator lp(const model::ProblemPtr& problem, const exec::Context& context) {
  const auto atoms =
      std::make_shared<const Atoms>(problem, std::span<const model::ConstraintId>{}, context);
  const auto solver = std::make_shared<CachingSolver>("lp");
  const auto factor = [=](std::size_t c0, TreeBudget& tree_budget) {
    const CouplingTree tree(*atoms, static_cast<std::uint32_t>(c0), tree_budget);
    return solver->range(tree.program, tree.ratio, tree_budget).log();
  };
  return deepening_estimator({"lp", atoms->size(), factor}, context);
}

}  // namespace lovasz::methods
