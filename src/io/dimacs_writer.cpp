#include <fmt/format.h>

#include <algorithm>

#include "io/dimacs.hpp"
#include "lovasz/error.hpp"
#include "model/network.hpp"
#include "model/rational.hpp"

namespace lovasz::io {

namespace {

/// The DIMACS keyword (`x`, or `k` with a bound) and the literals of an XOR or cardinality line.
std::pair<std::string, std::vector<int>> keyword_and_literals(const model::Constraint& constraint) {
  std::vector<int> literals;
  if (constraint.is_parity()) {
    for (const model::Lit lit : constraint.scope()) literals.push_back(lit.dimacs());
    if (constraint.is(model::Form::kEvenParity)) literals.front() *= -1;
    return {"x", literals};
  }
  const auto cardinality = constraint.as_at_least();
  if (!cardinality) throw InputError("DIMACS cannot hold a constraint of this formula");
  for (const model::Lit lit : cardinality->literals) literals.push_back(lit.dimacs());
  return {fmt::format("k {} ", cardinality->bound), literals};
}

}  // namespace

void write_dimacs_metadata(const model::Problem& problem, ChunkedText& text) {
  if (problem.multiplier != 1)
    text.add(fmt::format("c MUST MULTIPLY BY {}\n", model::to_text(problem.multiplier)));
  if (problem.projection) {
    text.add("c p show ");
    for (const model::Var v : *problem.projection) {
      if (!std::ranges::binary_search(problem.weight_only, v)) text.add_number(v + 1);
    }
    text.add_number(0);
  }
  if (problem.projection && !problem.weight_only.empty()) {
    text.add("c p optshow ");
    for (const model::Var v : *problem.projection) text.add_number(v + 1);
    text.add_number(0);
  }
  for (model::Var v = 0; v < problem.variables && problem.measure.weighted(); ++v) {
    if (problem.measure.plain(v) || problem.measure.domain(v) != 2) continue;
    for (const model::Lit lit : {model::Lit::of(v), ~model::Lit::of(v)}) {
      const mpq_class weight = problem.measure.weight(v, lit.value());
      text.add(fmt::format("c p weight {} {} 0\n", lit.dimacs(), weight.get_str()));
    }
  }
}

void write_dimacs(const model::Problem& problem, const Sink& sink) {
  if (model::has_factors(problem)) throw InputError("DIMACS cannot hold factors; UAI can");
  if (problem.network && problem.projection)
    throw InputError("DIMACS cannot hold a network's projection, which sums variables out");
  if (!problem.measure.boolean()) throw InputError("DIMACS holds Boolean variables only");
  bool knf = false;
  for (const auto& constraint : problem.others)
    knf |= keyword_and_literals(*constraint).first != "x";
  ChunkedText text(sink);
  text.add(
      fmt::format("p {} {} {}\n", knf ? "knf" : "cnf", problem.variables, problem.constraints()));
  for (const auto& [v, name] : problem.names) text.add(fmt::format("c {} {}\n", v + 1, name));
  write_dimacs_metadata(problem, text);
  for (model::ConstraintId c = 0; c < problem.clauses.size(); ++c) {
    for (const model::Lit lit : problem.clauses[c]) text.add_number(lit.dimacs());
    text.add_number(0);
  }
  for (const auto& constraint : problem.others) {
    const auto [keyword, literals] = keyword_and_literals(*constraint);
    text.add(keyword);
    for (const int literal : literals) text.add_number(literal);
    text.add_number(0);
  }
  text.flush();
}

}  // namespace lovasz::io
