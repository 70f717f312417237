// The method `lp` for counting: Theorems 1.1 and 5.1 of Wang and Yin, "A Sampling Lovász Local
// Lemma for Large Domain Sizes". The count telescopes over the atomic constraints (equation (14)),
// and each factor is the probability that a constraint holds given those before it. The truncated
// tree of the constraint-wise coupling (Algorithm 1) gives a linear program in which that factor is
// an unknown; see coupling.hpp. The true values are always feasible (Lemma 4.10), so the least and
// the greatest feasible value enclose the factor at any depth. A factor takes two solves of a
// program whose size is exponential in the truncation K (Proposition 4.9).

#include "methods/common/attempt.hpp"
#include "methods/lp/dynamic.hpp"

namespace lovasz::methods {
namespace {

exec::Resumable<Outcome> count_by_lp(Attempt& attempt) {
  const exec::Context& context = attempt.context();
  const auto atoms = std::make_shared<const Atoms>(attempt.problem(),
                                                   std::span<const model::ConstraintId>{}, context);
  const auto solver = std::make_shared<CachingSolver>("lp");
  const auto factor = [=](std::size_t c0, TreeBudget& tree_budget) {
    const CouplingTree tree(*atoms, static_cast<std::uint32_t>(c0), tree_budget);
    return solver->range(tree.program, tree.ratio, tree_budget).log();
  };
  const Expansion expansion{"lp", atoms->size(), factor};
  co_return Offer{deepening_estimator(expansion, context)};
}

exec::Resumable<Outcome> sample_by_lp(Attempt& attempt) {
  Offer offer;
  offer.answer = lp_sampler(attempt.problem(), attempt.context(), offer.counters);
  co_return offer;
}

}  // namespace

extern constexpr Method kLp{.name = "lp",
                            .suits = "very sparse formulas, above all with large domains",
                            .paper = "Wang and Yin 2024",
                            .sample = {Guarantee::kBounded, sample_by_lp},
                            .count = {Guarantee::kCertified, count_by_lp},
                            .takes = Bundle::kAny,
                            .options = {"--depth"}};

}  // namespace lovasz::methods
