#include "plan/compiled_formula.hpp"

#include <fmt/core.h>

#include <tuple>

#include "lovasz/error.hpp"
#include "model/rational.hpp"
#include "plan/budget.hpp"
#include "plan/reduce.hpp"
#include "sample/proposal.hpp"

namespace lovasz::plan {

using model::Var;

CompiledFormula::CompiledFormula(model::ProblemPtr problem, const Options& options, bool keep_shown)
    : problem_(std::move(problem)),
      context_(options),
      components_(reduce(problem_, false, context_)) {
  try {
    if (components_) compile_parts(keep_shown);
  } catch (const Unsatisfiable&) {
    components_.reset();
  }
}

void CompiledFormula::compile_parts(bool keep_shown) {
  model::Components& components = components_.value();
  std::vector<std::uint32_t> tiny;
  std::vector<std::uint32_t> others;
  for (std::uint32_t i = 0; i < components.size(); ++i)
    (is_tiny(components, i) ? tiny : others).push_back(i);
  parts_ = bundle(components, tiny);
  const std::size_t tiny_parts = parts_.size();
  for (const std::uint32_t i : others) parts_.push_back(components.extract({&i, 1}));

  compilations_.resize(parts_.size());
  prepare_each(parts_, context_, "compiling", [&](std::size_t i) {
    compile::Settings settings = compile_settings(context_.options());
    settings.keep_shown = keep_shown;
    if (i < tiny_parts) settings.preprocess_above = compile::Settings::kNever;
    compilations_[i] = compile_whole(parts_[i].problem, settings, context_,
                                     ", or fix some variables with --assume");
    if (compilations_[i]->circuit.size() == 0) throw Unsatisfiable("");
  });
  if (!keep_shown) return;
  places_.resize(problem_->variables);
  for (std::uint32_t part = 0; part < parts_.size(); ++part) {
    Var local = 0;
    for (const Var v : parts_[part].variables) places_[v] = {part, local++};
  }
}

Var CompiledFormula::shown_variable(std::uint32_t variable) const {
  const Var v = variable_of(*problem_, variable);
  if (!problem_->shows(v)) {
    throw InputError(
        fmt::format("variable {} is outside the projection; --no-projection shows all", variable));
  }
  return v;
}

std::optional<CompiledFormula::Condition> CompiledFormula::condition(
    std::span<const Assumption> assumptions) const {
  for (const Assumption assumption : assumptions) std::ignore = shown_variable(assumption.variable);
  const std::vector<model::Pin> pins = pins_of(*problem_, assumptions);
  if (!components_) return {};
  Condition result{std::vector<std::vector<model::Pin>>(parts_.size()), components_->pins()};
  for (const model::Pin pin : pins) {
    if (const Place place = places_[pin.var]; place.part != model::kNoVar) {
      result.inside[place.part].push_back({place.local, pin.value});
    } else if (result.outside.unset(pin.var)) {
      result.outside.pin(pin.var, pin.value);
    } else if (result.outside[pin.var] != pin.value) {
      return {};
    }
  }
  return result;
}

CompiledFormula::Condition CompiledFormula::positive_condition(
    std::span<const Assumption> assumptions) const {
  auto result = condition(assumptions);
  if (!result || outside_weight(*result, true) == 0) {
    no_solution(*problem_, !assumptions.empty() || !context_.options().assumptions.empty());
  }
  return std::move(*result);
}

mpq_class CompiledFormula::outside_weight(const Condition& condition, bool weighted) const {
  const model::Measure& measure = problem_->measure;
  std::vector<mpq_class> factors;
  for (const Var v : condition.outside.trail()) {
    if (weighted && !measure.plain(v) && problem_->shows(v))
      factors.push_back(measure.weight(v, condition.outside[v]));
  }
  mp_bitcnt_t doublings = 0;
  for (const Var v : components_.value().free()) {
    if (!condition.outside.unset(v) || !problem_->shows(v)) continue;
    if (measure.plain(v)) {
      ++doublings;
    } else {
      factors.push_back(weighted ? measure.of(v).total() : mpq_class(measure.domain(v)));
    }
  }
  return model::product(std::move(factors)) << doublings;
}

mpq_class CompiledFormula::total(const Condition& condition, bool weighted) const {
  std::vector<mpq_class> factors(parts_.size());
  context_.executor().for_each(parts_.size(), [&](std::uint64_t i) {
    factors[i] =
        compile::Evaluation(*compilations_[i], condition.inside[i], context_.control(), weighted)
            .count();
  });
  factors.push_back(outside_weight(condition, weighted));
  return model::product(std::move(factors));
}

void CompiledFormula::for_each_positive(
    const Condition& condition, bool assumptions,
    const std::function<void(std::size_t, const compile::Evaluation&)>& use) const {
  context_.executor().for_each(parts_.size(), [&](std::uint64_t i) {
    const compile::Evaluation evaluation(*compilations_[i], condition.inside[i],
                                         context_.control());
    if (evaluation.count() == 0)
      no_solution(*problem_, assumptions || !context_.options().assumptions.empty());
    use(i, evaluation);
  });
}

Count CompiledFormula::count(std::span<const Assumption> assumptions) const {
  context_.control().begin("counting");
  const auto given = condition(assumptions);
  const bool weighted = problem_->measure.weighted();
  mpq_class value = given ? total(*given, true) : mpq_class(0);
  Count result;
  result.satisfiable = value != 0 || (given && weighted && total(*given, false) != 0);
  value *= problem_->multiplier;
  result.type = std::string(problem_->projection ? "p" : "") +
                (weighted || value.get_den() != 1 ? "wmc" : "mc");
  result.guarantee = "exact";
  result.methods = {"compiled"};
  result.value = value.get_str();
  result.log10 = result.log10_lower = result.log10_upper = model::log10_of(value);
  return result;
}

Marginals CompiledFormula::marginals(std::span<const Assumption> assumptions,
                                     std::span<const std::uint32_t> variables) const {
  context_.control().begin("computing marginals");
  std::vector<std::uint32_t> asked(variables.begin(), variables.end());
  if (asked.empty()) asked = shown_variables(*problem_, {});
  for (const std::uint32_t variable : asked) std::ignore = shown_variable(variable);
  const Condition given = positive_condition(assumptions);
  std::vector<std::vector<mpq_class>> by_part(parts_.size());
  for_each_positive(given, !assumptions.empty(),
                    [&](std::size_t i, const compile::Evaluation& evaluation) {
                      by_part[i] = evaluation.marginals();
                    });

  Marginals result{"exact", {"compiled"}, {}};
  const model::Measure& measure = problem_->measure;
  exec::Meter meter(context_.control());
  for (const std::uint32_t variable : asked) {
    const Var v = variable - 1;
    const Place place = places_[v];
    Marginal& marginal = result.marginals.emplace_back(Marginal{variable});
    for (model::Value a = 0; a < measure.domain(v); ++a) {
      mpq_class share = given.outside[v] == a ? 1 : 0;
      if (place.part != model::kNoVar) {
        const model::Lit lit = compilations_[place.part]->values.literal(place.local, a);
        share = by_part[place.part][lit.var()];
        if (!lit.positive()) share = 1 - share;
      } else if (given.outside.unset(v)) {
        share = measure.weight(v, a) / measure.of(v).total();
      }
      marginal.probabilities.push_back(model::to_double(share));
      marginal.fractions.push_back(share.get_str());
      meter.spend(500);
    }
    marginal.lower = marginal.upper = marginal.probabilities;
  }
  return result;
}

Plan CompiledFormula::plan(std::span<const Assumption> assumptions) const {
  const Condition given = positive_condition(assumptions);
  std::vector<sample::MethodPtr> methods(parts_.size());
  for_each_positive(
      given, !assumptions.empty(), [&](std::size_t i, const compile::Evaluation& evaluation) {
        methods[i] = sample::direct(sample::circuit_proposal(evaluation), "compiled.descent_work");
      });
  Plan result(problem_, context_.options());
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    result.add(methods[i], parts_[i].variables);
    result.note({"compiled", "it was compiled beforehand"}, {});
  }
  std::vector<Var> free = components_.value().free();
  std::erase_if(free, [&](Var v) { return !given.outside.unset(v); });
  result.add_free(free);
  result.add_fixed(given.outside);
  return result;
}

}  // namespace lovasz::plan
