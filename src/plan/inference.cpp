#include "lovasz/inference.hpp"

#include "plan/access.hpp"
#include "plan/compiled_formula.hpp"
#include "plan/reduce.hpp"
#include "plan/sampler.hpp"

namespace lovasz {

Count count(const Formula& formula, const Options& options) {
  plan::check_method(options, "count", {"compiled"});
  return plan::CompiledFormula(FormulaAccess::problem(formula), options, false).count({});
}

Marginals marginals(const Formula& formula, const Options& options,
                    const std::vector<std::uint32_t>& variables) {
  plan::check_method(options, "marginals", {"compiled"});
  const model::ProblemPtr problem = FormulaAccess::problem(formula);
  // A slip in the list should not cost a compilation.
  for (const std::uint32_t variable : variables) plan::variable_of(*problem, variable);
  return plan::CompiledFormula(problem, options, true).marginals({}, variables);
}

struct Compiled::Impl : plan::CompiledFormula {
  using CompiledFormula::CompiledFormula;
};

Compiled::Compiled(const Formula& formula, const Options& options) {
  plan::check_method(options, "Compiled", {"compiled"});
  impl_ = std::make_shared<Impl>(FormulaAccess::problem(formula), options, true);
}

Count Compiled::count(const std::vector<Assumption>& assumptions) const {
  return impl_->count(assumptions);
}

Marginals Compiled::marginals(const std::vector<Assumption>& assumptions,
                              const std::vector<std::uint32_t>& variables) const {
  return impl_->marginals(assumptions, variables);
}

Sampler Compiled::sampler(const std::vector<Assumption>& assumptions) const {
  return Sampler(std::make_unique<Sampler::Impl>(
      impl_->context(),
      [&](const exec::Context& /*context*/) { return impl_->plan(assumptions); }));
}

}  // namespace lovasz
