// Verifies samples against the formula as it was read. It evaluates clauses and XOR lines with
// code of its own, and never uses the kernels, so that one fault cannot hide in both.

#include "run/check/check_samples.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/samples/sample_reader.hpp"
#include "io/source.hpp"
#include "model/parity.hpp"
#include "model/relation.hpp"
#include "run/variables.hpp"
#include "solve/sat_encoding.hpp"

namespace lovasz::run {
namespace {

using model::kUnset;
using model::Lit;
using Fault = std::optional<std::string>;

class SampleChecker {
 public:
  SampleChecker(const model::Problem& problem, const exec::Context& context)
      : problem_(problem),
        assumed_(pins_of(problem, context.options().assumptions)),
        control_(context.control()),
        meter_(control_) {
    for (model::Var v = 0; v < problem.variables && problem.measure.weighted(); ++v) {
      for (model::Value value = 0; value < problem.measure.domain(v) && problem.shows(v); ++value) {
        if (problem.measure.weight(v, value) == 0) zero_weight_.push_back({v, value});
      }
    }
  }

  Fault operator()(model::Values values) {
    meter_.spend(problem_.constraints() + 1);
    for (const auto [v, value] : assumed_) {
      if (values[v] != kUnset && values[v] != value)
        return fmt::format("variable {} goes against its assumption", v + 1);
    }
    for (const auto [v, value] : zero_weight_) {
      if (values[v] == value) return fmt::format("variable {} has a value of weight 0", v + 1);
    }
    for (model::ConstraintId c = 0; c < problem_.constraints(); ++c) {
      if (fails(c, values)) return "the sample violates " + describe_constraint(c);
    }
    if (std::ranges::count(values, kUnset) == 0 || extends(values)) return {};
    return "the sample does not extend to a solution";
  }

 private:
  [[nodiscard]] bool wants_even(model::ConstraintId c) const {
    return !problem_.is_clause(c) && !dynamic_cast<const model::Parity&>(problem_.other(c)).odd();
  }

  [[nodiscard]] const model::RelationConstraint* as_relation(model::ConstraintId c) const {
    return problem_.is_clause(c)
               ? nullptr
               : dynamic_cast<const model::RelationConstraint*>(&problem_.other(c));
  }

  /// Checks a relation both directly, as samplers do, and by its automaton, as the compiler does.
  static bool violates(const model::RelationConstraint& constraint, model::Values values) {
    std::vector<model::Value> tuple;
    for (const Lit lit : constraint.scope()) tuple.push_back(values[lit.var()]);
    if (std::ranges::count(tuple, kUnset) != 0) return false;
    using Verdict = model::Relation::Verdict;
    model::Relation::State state;
    Verdict verdict = Verdict::kOpen;
    for (std::size_t i = 0; verdict == Verdict::kOpen; ++i)
      verdict = constraint.relation().step(state, i, tuple.size(), tuple[i]);
    return verdict == Verdict::kViolated || constraint.violated(tuple);
  }

  [[nodiscard]] bool fails(model::ConstraintId c, model::Values values) const {
    if (const auto* constraint = as_relation(c)) return violates(*constraint, values);
    bool odd = false;
    for (const Lit lit : problem_.scope(c)) {
      if (values[lit.var()] == kUnset) return false;
      if ((values[lit.var()] == 1) != lit.positive()) continue;
      if (problem_.is_clause(c)) return false;
      odd = !odd;
    }
    return odd == wants_even(c);
  }

  [[nodiscard]] std::string describe_constraint(model::ConstraintId c) const {
    constexpr std::size_t kLongest = 200;
    if (as_relation(c) != nullptr) {
      std::string names = "the constraint on";
      for (const Lit lit : problem_.scope(c)) {
        if (names.size() > kLongest) return names + " ...";
        names.append(" ").append(problem_.name(lit.var()));
      }
      return names;
    }
    std::string text = problem_.is_clause(c) ? "the clause `" : (wants_even(c) ? "`x-" : "`x");
    for (const Lit lit : problem_.scope(c)) {
      if (text.size() > kLongest) return text + "...`";
      text += fmt::format("{} ", lit.dimacs());
    }
    return text + "0`";
  }

  bool extends(model::Values values) {
    if (!encoded_) encoded_.emplace(problem_, control_).load().finish();
    std::vector<model::Pin> given = assumed_;
    for (model::Var v = 0; v < problem_.variables; ++v) {
      if (values[v] != kUnset) given.push_back({v, values[v]});
    }
    return !encoded_->solve(std::move(given)).finish().refuted;
  }

  const model::Problem& problem_;
  std::vector<model::Pin> assumed_;
  std::vector<model::Pin> zero_weight_;
  const Control& control_;
  exec::Meter meter_;
  std::optional<solving::SatEncoding> encoded_;
};

}  // namespace

std::uint64_t check_samples(const model::Problem& problem, const std::string& path,
                            std::optional<SampleFormat> format, const exec::Context& context) {
  SampleChecker checker(problem, context);
  const std::vector<std::uint32_t> shown = written_variables(problem, context.options());
  const std::uint64_t samples = io::read_samples(
      path, format, {problem, shown, std::ref(checker), context.options().warn}, context.control());
  if (samples == 0)
    context.warn(io::display_name(path) + " has no samples, so nothing was checked");
  return samples;
}

}  // namespace lovasz::run
