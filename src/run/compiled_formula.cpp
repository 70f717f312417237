#include "run/compiled_formula.hpp"

#include <utility>

#include "model/network.hpp"
#include "run/inference_plan.hpp"

namespace lovasz::run {

CompiledFormula::CompiledFormula(model::ProblemPtr given, const circuit::Imported* saved,
                                 Options options)
    : problem(std::move(given)) {
  options.method = "compiled";
  if (saved != nullptr) {
    assumed = std::exchange(options.assumptions, {});
    exact = std::make_shared<ExactFormula>(problem, *saved, exec::Context(std::move(options)));
    return;
  }
  problem = model::lower_factors(model::with_hidden_variables_summed(problem));
  // A circuit that is prepared for marginals answers every question.
  const auto plan =
      std::make_shared<InferencePlan>(problem, options, plan::Question::kMarginals, 0, true);
  exact = {plan, &plan->exact()};
}

void CompiledFormula::keep_within(std::span<const ValueRange> ranges) {
  if (ranges.empty()) return;
  auto narrowed = std::make_shared<ExactFormula>(*exact);
  narrowed->keep_within(ranges);
  exact = std::move(narrowed);
}

}  // namespace lovasz::run
