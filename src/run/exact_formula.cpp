#include "run/exact_formula.hpp"

#include <map>

#include "circuit/nnf/export.hpp"
#include "methods/common/interval.hpp"
#include "methods/common/proposal.hpp"
#include "methods/compiled/compiler.hpp"
#include "model/network.hpp"
#include "model/number_memory.hpp"
#include "model/rational.hpp"
#include "run/methods_used.hpp"
#include "run/reduce.hpp"

namespace lovasz::run {

using model::Var;

ExactFormula::ExactFormula(model::ProblemPtr problem, exec::Context context, bool by_variable)
    : problem_(std::move(problem)),
      context_(std::move(context)),
      components_(reduce(problem_, false, context_)),
      places_(by_variable ? problem_->variables : 0) {}

ExactFormula::ExactFormula(model::ProblemPtr problem, const circuit::Imported& saved,
                           exec::Context context)
    : ExactFormula(std::move(problem), std::move(context), true) {
  if (!saved.satisfiable) refute();
  for (const auto& [compilation, variables] : saved.parts) {
    add({compilation->problem, variables}, "compiled",
        methods::from_circuit(compilation, {}, context_.control()));
  }
}

void ExactFormula::add(const model::Part& part, const std::string& method, methods::Exact exact) {
  note_method(methods_, method);
  if (!places_.empty()) {
    for (Var local = 0; local < part.variables.size(); ++local)
      places_[part.variables[local]] = {static_cast<std::uint32_t>(parts_.size()), local};
    variables_.push_back(part.variables);
  }
  parts_.push_back(std::move(exact));
}

void ExactFormula::compile_alone(Var v) {
  const auto alone = std::make_shared<model::Problem>();
  alone->measure.copy(alone->variables++, problem_->measure, v);
  const methods::CompilerSettings settings{.keep_shown = true,
                                           .preprocess_above = methods::CompilerSettings::kNever};
  const auto circuit = methods::compile_circuit(alone, settings, context_.control()).finish();
  add({alone, {v}}, "compiled", methods::from_circuit(circuit, {}, context_.control()));
}

void ExactFormula::keep_within(std::span<const ValueRange> ranges) {
  // Others share the parts' circuits, so those that change are copied.
  std::map<std::uint32_t, std::shared_ptr<circuit::Compilation>> changed;
  for (const ValueRange range : ranges) {
    const Var v = compiled_variable(*problem_, range.variable);
    const model::Domain& domain = problem_->measure.of(v);
    const auto outside = [&](model::Value a) {
      return domain.label(a) < range.first || domain.label(a) > range.last;
    };
    if (!components_) continue;
    if (!components_->pins().unset(v)) {
      if (outside(components_->pins()[v])) refute();
      continue;
    }
    if (places_[v].part == model::kNoVar) compile_alone(v);
    const auto [part, local] = places_[v];
    auto& circuit = changed[part];
    if (!circuit) circuit = std::make_shared<circuit::Compilation>(*parts_[part].circuit);
    for (model::Value a = 0; a < domain.size(); ++a) {
      if (outside(a)) circuit->excluded.push_back(circuit->values.literal(local, a));
    }
  }
  for (const auto& [part, circuit] : changed)
    parts_[part] = methods::from_circuit(circuit, {}, context_.control());
}

std::optional<ExactFormula::Condition> ExactFormula::condition(
    std::span<const Assumption> assumptions) const {
  for (const Assumption assumption : assumptions) compiled_variable(*problem_, assumption.variable);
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

ExactFormula::Condition ExactFormula::positive_condition(
    std::span<const Assumption> assumptions) const {
  auto result = condition(assumptions);
  if (!result || outside_weight(*result, true) == 0) no_solution_under(assumptions);
  return std::move(*result);
}

void ExactFormula::no_solution_under(std::span<const Assumption> assumptions) const {
  no_solution(*problem_, !assumptions.empty() || !context_.options().assumptions.empty());
}

methods::Exact ExactFormula::part_under(const Condition& condition, std::size_t part) const {
  if (condition.inside[part].empty()) return parts_[part];
  return methods::from_circuit(parts_[part].circuit, condition.inside[part], context_.control());
}

std::vector<Var> ExactFormula::free_under(const Condition& condition) const {
  std::vector<Var> free = components_.value().free();
  std::erase_if(free, [&](Var v) {
    // The variables of a circuit from a file are in no constraint.
    return !condition.outside.unset(v) || (!places_.empty() && places_[v].part != model::kNoVar);
  });
  return free;
}

mpq_class ExactFormula::outside_weight(const Condition& condition, bool weighted) const {
  const model::Measure& measure = problem_->measure;
  std::vector<mpq_class> factors;
  const auto add = [&](mpq_class factor) {
    model::require_number_memory(2 * model::limbs_of(factor));
    factors.push_back(std::move(factor));
  };
  for (const Var v : condition.outside.trail()) {
    if (weighted && !measure.plain(v) && problem_->shows(v))
      add(measure.weight(v, condition.outside[v]));
  }
  if (weighted)
    std::ranges::for_each(model::fixed_entries(*problem_, condition.outside.values()), add);
  std::uint32_t doublings = 0;
  for (const Var v : free_under(condition)) {
    if (!problem_->shows(v)) continue;
    if (measure.plain(v)) {
      ++doublings;
    } else {
      add(weighted ? measure.of(v).total() : mpq_class(measure.domain(v)));
    }
  }
  add(model::power(2, doublings));
  return model::product(std::move(factors));
}

mpq_class ExactFormula::total(const Condition& condition, bool weighted) const {
  std::vector<mpq_class> factors(parts_.size());
  context_.executor().for_each(parts_.size(), [&](std::uint64_t i) {
    factors[i] = part_under(condition, i).count(weighted);
  });
  factors.push_back(outside_weight(condition, weighted));
  return model::product(std::move(factors));
}

Count ExactFormula::count(std::span<const Assumption> assumptions, bool digits) const {
  context_.control().begin("counting");
  const auto given = condition(assumptions);
  const bool weighted = problem_->measure.weighted() || problem_->floating();
  mpq_class value = given ? total(*given, true) : mpq_class(0);
  Count result;
  // In a network, whatever weighs 0 is no solution.
  result.satisfiable =
      value != 0 || (given && weighted && !problem_->network && total(*given, false) != 0);
  model::multiply(value, problem_->multiplier);
  result.type = std::string(problem_->projection ? "p" : "") +
                (weighted || value.get_den() != 1 || value < 0 ? "wmc" : "mc");
  result.guarantee = "exact";
  result.log10 = result.log10_lower = result.log10_upper = model::log10_of(value);
  double error = problem_->weight_error;
  for (const methods::Exact& part : parts_) error += part.error;
  if (error >= model::kExactEnough && value != 0) {
    result.guarantee = "certified";
    result.epsilon = 4 * error;
    result.log10_lower = methods::down(result.log10 - error, 4);
    result.log10_upper = methods::up(result.log10 + error, 4);
    return result;
  }
  result.floating = error != 0;
  if (digits || value == 0)
    result.value = result.floating ? model::to_decimal(value) : model::to_text(value);
  return result;
}

Marginals ExactFormula::marginals(std::span<const Assumption> assumptions,
                                  std::span<const std::uint32_t> variables) const {
  context_.control().begin("computing marginals");
  const Condition given = positive_condition(assumptions);
  std::vector<std::vector<Var>> asked(parts_.size());
  for (const std::uint32_t variable : variables) {
    if (const Place place = places_[variable - 1]; place.part != model::kNoVar)
      asked[place.part].push_back(place.local);
  }
  std::vector<std::vector<methods::Distribution>> by_part(parts_.size());
  context_.executor().for_each(parts_.size(), [&](std::uint64_t i) {
    auto found = part_under(given, i).marginals(asked[i]);
    if (!found) no_solution_under(assumptions);
    by_part[i] = std::move(*found);
  });

  // Both the numerator and the denominator have the error of the weights.
  double error = 0;
  for (const methods::Exact& part : parts_) error = std::max(error, part.error);
  error += 2 * problem_->weight_error;
  const bool fractions = error == 0 && context_.options().fractions;
  Marginals result{error < model::kExactEnough ? "exact" : "certified"};
  if (error >= model::kExactEnough) result.epsilon = 2 * error;
  std::vector<std::size_t> taken(parts_.size());
  const model::Measure& measure = problem_->measure;
  exec::Meter meter(context_.control());
  for (const std::uint32_t variable : variables) {
    const Var v = variable - 1;
    const Place place = places_[v];
    Marginal& marginal = result.marginals.emplace_back(Marginal{variable});
    const methods::Distribution inside = place.part == model::kNoVar
                                             ? methods::Distribution()
                                             : std::move(by_part[place.part][taken[place.part]++]);
    for (model::Value a = 0; a < measure.domain(v); ++a) {
      mpq_class share = given.outside[v] == a ? 1 : 0;
      if (!inside.empty()) {
        share = inside[static_cast<std::size_t>(a)];
      } else if (given.outside.unset(v)) {
        share = measure.weight(v, a) / measure.of(v).total();
      }
      marginal.probabilities.push_back(model::to_double(share));
      // Every fraction that equals a double is shorter than this.
      constexpr std::size_t kLongLimbs = 50;
      const bool wanted = context_.options().long_fractions || model::limbs_of(share) < kLongLimbs;
      if (fractions) marginal.fractions.push_back(wanted ? model::to_text(share) : "");
      marginal.lower.push_back(marginal.probabilities.back() * (1 - result.epsilon));
      marginal.upper.push_back(std::min(1.0, marginal.probabilities.back() * (1 + result.epsilon)));
      meter.spend(500);
    }
  }
  return result;
}

RowLayout ExactFormula::layout(std::span<const Assumption> assumptions) const {
  const Condition given = positive_condition(assumptions);
  std::vector<methods::BlockSamplerPtr> methods(parts_.size());
  context_.executor().for_each(parts_.size(), [&](std::uint64_t i) {
    const circuit::Evaluation evaluation(*parts_[i].circuit, given.inside[i], context_.control());
    if (evaluation.count() == 0) no_solution_under(assumptions);
    methods[i] = methods::circuit_sampler(methods::circuit_proposal(evaluation));
  });
  RowLayout result(problem_, context_.options());
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    result.add(methods[i], variables_[i]);
    result.note({methods_.front(), "it was compiled beforehand"}, {});
  }
  result.add_free(free_under(given));
  result.add_fixed(given.outside);
  return result;
}

Factors ExactFormula::factors(std::span<const Assumption> assumptions) const {
  const Condition given = positive_condition(assumptions);
  Factors result{problem_, {}, free_under(given)};
  for (const Var v : given.outside.trail()) result.fixed.push_back({v, given.outside[v]});
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    if (part_under(given, i).count(true) == 0) no_solution_under(assumptions);
    result.circuits.push_back({parts_[i].circuit, variables_[i], given.inside[i]});
    result.choices = {{methods_.front(), "it was compiled beforehand"}};
  }
  return result;
}

model::Nnf ExactFormula::to_nnf(std::span<const Assumption> assumptions) const {
  context_.control().begin("saving the circuit");
  const auto given = condition(assumptions);
  if (!given) return circuit::false_circuit();
  circuit::NnfBuilder builder(*problem_, context_.control());
  for (const Var v : given->outside.trail()) builder.add_fixed({v, given->outside[v]});
  for (const Var v : free_under(*given)) builder.add_free(v);
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    const circuit::Evaluation part(*parts_[i].circuit, given->inside[i], context_.control(), false);
    if (part.count() == 0) return circuit::false_circuit();
    builder.add(part, variables_[i]);
  }
  return builder.finish();
}

}  // namespace lovasz::run
