// Verifies samples against the formula as it was read. It shares no evaluation code with the
// samplers or the kernels, so that one fault cannot hide in both.

#include "lovasz/check.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "compile/sat.hpp"
#include "io/sample_reader.hpp"
#include "model/parity.hpp"
#include "plan/access.hpp"
#include "plan/reduce.hpp"

namespace lovasz {
namespace {

using model::kUnset;
using model::Lit;
using Fault = std::optional<std::string>;

class Judge {
 public:
  Judge(const model::Problem& problem, const exec::Context& context)
      : problem_(problem),
        assumed_(plan::pins_of(problem, context.options().assumptions)),
        control_(context.control()),
        meter_(control_) {
    for (model::Var v = 0; v < problem.variables && !problem.measure.plain(); ++v) {
      for (const model::Value value : {0, 1}) {
        if (problem.shows(v) && problem.measure.weight(v, value) == 0)
          weightless_.push_back({v, value});
      }
    }
  }

  Fault operator()(model::Values values) {
    meter_.spend(problem_.constraints() + 1);
    for (const auto [v, value] : assumed_) {
      if (values[v] != kUnset && values[v] != value)
        return fmt::format("variable {} goes against its assumption", v + 1);
    }
    for (const auto [v, value] : weightless_) {
      if (values[v] == value) return fmt::format("variable {} has a value of weight 0", v + 1);
    }
    for (model::ConstraintId c = 0; c < problem_.constraints(); ++c) {
      if (fails(c, values)) return "the sample violates " + spell(c);
    }
    if (std::ranges::count(values, kUnset) == 0 || extends(values)) return {};
    return "the sample does not extend to a solution";
  }

 private:
  [[nodiscard]] bool wants_even(model::ConstraintId c) const {
    return !problem_.is_clause(c) && !dynamic_cast<const model::Parity&>(problem_.other(c)).odd();
  }

  [[nodiscard]] bool fails(model::ConstraintId c, model::Values values) const {
    bool odd = false;
    for (const Lit lit : problem_.scope(c)) {
      if (values[lit.var()] == kUnset) return false;
      if ((values[lit.var()] == 1) != lit.positive()) continue;
      if (problem_.is_clause(c)) return false;
      odd = !odd;
    }
    return odd == wants_even(c);
  }

  [[nodiscard]] std::string spell(model::ConstraintId c) const {
    constexpr std::size_t kLongest = 200;
    std::string text = problem_.is_clause(c) ? "the clause `" : (wants_even(c) ? "`x-" : "`x");
    for (const Lit lit : problem_.scope(c)) {
      if (text.size() > kLongest) return text + "...`";
      text += fmt::format("{} ", lit.dimacs());
    }
    return text + "0`";
  }

  bool extends(model::Values values) {
    if (!sat_) load(sat_.emplace(problem_.variables, control_));
    std::vector<Lit> given;
    for (model::Var v = 0; v < problem_.variables; ++v) {
      if (values[v] != kUnset) given.push_back(Lit::of(v, values[v] == 1));
    }
    auto answer = compile::Sat::Answer::kUnknown;
    while (answer == compile::Sat::Answer::kUnknown)
      answer = sat_->solve(given, exec::Meter::kUnlimited, meter_);
    return answer == compile::Sat::Answer::kYes;
  }

  void load(compile::Sat& sat) const {
    for (const auto [v, value] : assumed_) sat.add({Lit::of(v, value == 1)});
    model::Var next = problem_.variables;
    for (model::ConstraintId c = 0; c < problem_.constraints(); ++c) {
      const auto scope = problem_.scope(c);
      if (problem_.is_clause(c)) {
        sat.add(scope);
        continue;
      }
      Lit sum = scope.front();
      for (const Lit lit : scope.subspan(1)) {
        const Lit longer = Lit::of(next++);
        sat.add({~sum, ~lit, ~longer});
        sat.add({sum, lit, ~longer});
        sat.add({~sum, lit, longer});
        sat.add({sum, ~lit, longer});
        sum = longer;
      }
      sat.add({wants_even(c) ? ~sum : sum});
    }
  }

  const model::Problem& problem_;
  std::vector<model::Pin> assumed_;
  std::vector<model::Pin> weightless_;
  const Control& control_;
  exec::Meter meter_;
  std::optional<compile::Sat> sat_;
};

}  // namespace

std::uint64_t check(const Formula& formula, const std::string& path, const Options& options,
                    std::optional<SampleFormat> format) {
  const model::ProblemPtr problem = FormulaAccess::problem(formula);
  const exec::Context context(options);
  Judge judge(*problem, context);
  return io::read_samples(path, format, *problem, plan::shown_variables(*problem, options),
                          context.control(), std::ref(judge));
}

}  // namespace lovasz
