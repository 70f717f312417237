#include "api/access.hpp"
#include "io/nnf.hpp"
#include "lovasz/inference.hpp"
#include "plan/registry.hpp"
#include "run/distinct.hpp"
#include "run/enumeration.hpp"
#include "run/inference_plan.hpp"
#include "run/sampling.hpp"
#include "run/variables.hpp"

namespace lovasz {

struct Compiled::Impl {
  static constexpr const char* kMethod = "compiled";

  Impl(const Formula& formula, const Options& given)
      : problem(model::lower_factors(
            model::with_hidden_variables_summed(FormulaAccess::variables(formula)))),
        options(given) {
    const auto* const saved = FormulaAccess::circuit(formula);
    plan::check_method(given, saved != nullptr ? "a saved circuit" : "Compiled", {kMethod});
    for (const std::uint32_t variable : given.variables) {
      if (saved != nullptr) run::compiled_variable(*problem, variable);
    }
    Options own = given;
    own.method = kMethod;
    if (saved == nullptr) {
      // A circuit that is prepared for marginals answers every question.
      compiled.emplace(problem, own, plan::Question::kMarginals, 0, true);
      return;
    }
    if (given.all_variables && problem->projection)
      throw InputError(
          "--all-variables needs the formula: a saved circuit has only its projection");
    assumed = std::exchange(own.assumptions, {});
    loaded.emplace(problem, *saved, exec::Context(own)).keep_within(saved->ranges);
  }
  Impl(const Impl& wider, const std::vector<ValueRange>& ranges)
      : problem(wider.problem), options(wider.options), assumed(wider.assumed) {
    loaded.emplace(wider.exact()).keep_within(ranges);
  }

  [[nodiscard]] const run::ExactFormula& exact() const {
    return compiled ? compiled->exact() : loaded.value();
  }
  [[nodiscard]] std::vector<Assumption> with(std::vector<Assumption> more) const {
    more.insert(more.end(), assumed.begin(), assumed.end());
    return more;
  }
  template <class Result>
  static Result labelled(Result result) {
    result.methods = {kMethod};
    return result;
  }

  model::ProblemPtr problem;
  /// As they were given, so that without a seed each sampler draws its own.
  Options options;
  std::optional<run::InferencePlan> compiled;
  std::optional<run::ExactFormula> loaded;
  /// The options' assumptions, unless they were compiled in.
  std::vector<Assumption> assumed;
};

Compiled::Compiled(const Formula& formula, const Options& options)
    : impl_(std::make_shared<Impl>(formula, options)) {}

Compiled Compiled::within(const std::vector<ValueRange>& ranges) const {
  Compiled narrowed = *this;
  if (!ranges.empty()) narrowed.impl_ = std::make_shared<Impl>(*impl_, ranges);
  return narrowed;
}

Count Compiled::count(const std::vector<Assumption>& assumptions) const {
  return Impl::labelled(impl_->exact().count(impl_->with(assumptions)));
}

Marginals Compiled::marginals(const std::vector<Assumption>& assumptions,
                              const std::vector<std::uint32_t>& variables) const {
  impl_->problem->refuse_negative_weights();
  for (const std::uint32_t variable : variables) run::compiled_variable(*impl_->problem, variable);
  const std::vector<std::uint32_t> asked = run::asked_variables(*impl_->problem, variables);
  return Impl::labelled(impl_->exact().marginals(impl_->with(assumptions), asked));
}

Sampler Compiled::sampler(const std::vector<Assumption>& assumptions) const {
  return sampler_with(assumptions, impl_->options.seed, impl_->options.distinct);
}

Sampler Compiled::sampler_with(const std::vector<Assumption>& assumptions,
                               std::optional<std::uint64_t> seed, bool distinct) const {
  impl_->problem->refuse_negative_weights();
  Options options = impl_->options;
  options.seed = seed;
  options.distinct = distinct;
  const std::vector<Assumption> all = impl_->with(assumptions);
  const auto factors = [impl = impl_, all] { return impl->exact().factors(all); };
  return Sampler(std::make_unique<Sampler::Impl>(
      *impl_->problem, exec::Context(std::move(options)), [&](const exec::Context& context) {
        return run::samples({impl_->exact().layout(all)}, factors, context);
      }));
}

Enumerator Compiled::enumerator(const std::vector<Assumption>& assumptions) const {
  impl_->problem->refuse_negative_weights();
  const auto factors = [&] { return impl_->exact().factors(impl_->with(assumptions)); };
  return Enumerator(std::make_unique<Sampler::Impl>(
      *impl_->problem, exec::Context(impl_->options), [&](const exec::Context& context) {
        return run::enumeration(impl_->problem, factors, context);
      }));
}

CircuitSize Compiled::write_nnf(const Sink& sink, CircuitFormat format) const {
  const model::Problem& problem = *impl_->problem;
  const model::Nnf circuit = impl_->exact().to_nnf(impl_->assumed);
  const bool bare = format == CircuitFormat::kD4;
  if (bare && impl_->options.warn &&
      (problem.projection || problem.measure.weighted() || problem.multiplier != 1 ||
       !problem.measure.boolean())) {
    impl_->options.warn(
        "d4's format has no projection, weights or domains, so its readers count something else; "
        "the default format keeps them");
  }
  io::write_nnf(circuit, bare ? nullptr : &problem, sink);
  return {circuit.nodes.size(), circuit.edges.size()};
}

}  // namespace lovasz
