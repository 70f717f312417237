#include "circuit/lane_evaluation.hpp"

namespace lovasz::circuit {

using kernels::ScaledLanes;

LaneEvaluation::LaneEvaluation(const FloatEvaluation& base, std::span<const Var> observed,
                               std::span<const Var> asked)
    : base_(base), form_(float_form(base.compilation())), asked_(base.compilation(), asked) {
  const Compilation& compilation = base.compilation();
  const kernels::Weighing<ScaledDouble>& given = base.weighing();
  weighing_ = {{given.literals.begin(), given.literals.end()},
               {given.sums.begin(), given.sums.end()},
               given.unweighted};
  for (const Var v : observed) {
    for (model::Value a = 0; a < compilation.problem->measure.domain(v); ++a)
      changing_.push_back(form_.representative(compilation.values.literal(v, a)).var());
  }
  model::sort_unique(changing_);
  for (const Var v : changing_) weighing_.unweighted[v] = 0;
}

std::uint64_t LaneEvaluation::bytes(const Compilation& compilation, bool marginals) {
  const std::uint64_t numbers =
      compilation.circuit.size() + 3 * std::uint64_t{compilation.variables};
  return sizeof(ScaledLanes) * numbers * (marginals ? 2 : 1);
}

void LaneEvaluation::clear() {
  for (const Var v : changing_) {
    for (const Lit lit : {Lit::of(v), ~Lit::of(v)})
      weighing_.literals[lit.code] = ScaledLanes(base_.weight(lit));
  }
}

void LaneEvaluation::run() {
  base_.control().check();
  kernels::run_passes(base_.compilation().circuit, changing_, asked_.wanted(), weighing_, flows_);
}

}  // namespace lovasz::circuit
