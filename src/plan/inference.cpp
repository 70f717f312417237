#include "lovasz/inference.hpp"

#include <algorithm>

#include "plan/access.hpp"
#include "plan/compiled_formula.hpp"
#include "plan/reduce.hpp"
#include "plan/sampler.hpp"

namespace lovasz {

namespace {

/// Folds a long tail of unused variables into the multiplier, so that a header alone takes no
/// memory.
model::ProblemPtr without_unused_tail(const model::ProblemPtr& problem, const Options& options) {
  constexpr std::uint32_t kLongTail = 1 << 20;
  if (problem->variables < problem->literals() + kLongTail || !problem->measure.plain())
    return problem;
  std::uint32_t used = 0;
  for (const model::Pin pin : plan::pins_of(*problem, options.assumptions))
    used = std::max(used, pin.var + 1);
  for (model::ConstraintId c = 0; c < problem->constraints(); ++c) {
    for (const model::Lit lit : problem->scope(c)) used = std::max(used, lit.var() + 1);
  }
  auto shorter = std::make_shared<model::Problem>(*problem);
  shorter->variables = used;
  if (shorter->projection)
    std::erase_if(*shorter->projection, [&](model::Var v) { return v >= used; });
  shorter->multiplier <<= problem->shown_variables() - shorter->shown_variables();
  return shorter;
}

}  // namespace

Count count(const Formula& formula, const Options& options) {
  plan::check_method(options, "count", {"compiled"});
  return plan::CompiledFormula(without_unused_tail(FormulaAccess::problem(formula), options),
                               options, false)
      .count({});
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
  Impl(const Formula& formula, const Options& given)
      : CompiledFormula(FormulaAccess::problem(formula), given, true), options(given) {}

  /// As they were given, so that without a seed each sampler draws its own.
  Options options;
};

Compiled::Compiled(const Formula& formula, const Options& options) {
  plan::check_method(options, "Compiled", {"compiled"});
  impl_ = std::make_shared<Impl>(formula, options);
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
      exec::Context(impl_->options),
      [&](const exec::Context& /*context*/) { return impl_->plan(assumptions); }));
}

}  // namespace lovasz
