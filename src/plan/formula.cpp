#include "lovasz/formula.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "io/dimacs.hpp"
#include "lovasz/error.hpp"
#include "model/rational.hpp"
#include "plan/access.hpp"
#include "plan/reduce.hpp"

namespace lovasz {
namespace {

void check_variable_limit(std::int64_t variables) {
  if (variables > model::kMaxVariables) {
    throw InputError(
        fmt::format("{} passes the limit of {} variables", variables, model::kMaxVariables));
  }
}

/// Enlarges the problem only once every literal has proved good.
std::vector<model::Lit> admit(std::span<const int> literals, model::Problem& problem) {
  std::vector<model::Lit> lits;
  for (const std::int64_t literal : literals) {
    if (literal == 0) throw InputError("0 is not a literal");
    check_variable_limit(std::abs(literal));
    lits.push_back(model::Lit::from_dimacs(literal));
  }
  for (const model::Lit lit : lits) problem.variables = std::max(problem.variables, lit.var() + 1);
  return lits;
}

mpq_class parse_weight(std::string_view text) {
  const auto weight = model::parse_rational(text);
  if (!weight || *weight < 0) throw InputError(io::quote(text) + " is not a weight of 0 or more");
  return *weight;
}

Formula read_source(std::unique_ptr<io::Source> source, const std::string& name,
                    const ReadOptions& options) {
  if (options.format != "auto" && options.format != "dimacs" && options.format != "cnf") {
    throw InputError("unknown input format '" + options.format + "'; choose auto or dimacs");
  }
  io::Lines lines(std::move(source), name, options.control.get());
  Formula formula;
  FormulaAccess::edit(formula) = io::read_dimacs(lines, options);
  return formula;
}

}  // namespace

Formula::Formula(std::uint32_t variables) : problem_(std::make_shared<model::Problem>()) {
  check_variable_limit(variables);
  problem_->variables = variables;
}

Formula Formula::read(const std::string& path, const ReadOptions& options) {
  return read_source(io::open_file(path, options.control.get()), io::display_name(path), options);
}

Formula Formula::parse(std::string_view text, const ReadOptions& options) {
  return read_source(io::open_text(text), "<text>", options);
}

model::Problem& Formula::edit() {
  if (problem_.use_count() > 1) problem_ = std::make_shared<model::Problem>(*problem_);
  return *problem_;
}

void Formula::add_clause(std::span<const int> literals) {
  model::Problem& problem = edit();
  problem.add_clause(admit(literals, problem));
}

void Formula::add_xor(std::span<const int> literals) {
  model::Problem& problem = edit();
  problem.add_xor(admit(literals, problem));
}

void Formula::set_weights(std::uint32_t variable, std::string_view if_false,
                          std::string_view if_true) {
  edit().measure.set(plan::variable_of(*problem_, variable),
                     {parse_weight(if_false), parse_weight(if_true)});
}

void Formula::set_projection(const std::vector<std::uint32_t>& variables) {
  std::vector<model::Var> shown;
  shown.reserve(variables.size());
  for (const std::uint32_t variable : variables)
    shown.push_back(plan::variable_of(*problem_, variable));
  edit().set_projection(std::move(shown));
}

void Formula::set_name(std::uint32_t variable, std::string name) {
  if (name.find_first_of("\r\n") != std::string::npos) throw InputError("a name has one line");
  const model::Var v = plan::variable_of(*problem_, variable);
  edit().names[v] = std::move(name);
}

std::uint32_t Formula::variables() const {
  return problem_->variables;
}

std::uint64_t Formula::constraints() const {
  return problem_->constraints();
}

std::string Formula::name(std::uint32_t variable) const {
  return problem_->name(plan::variable_of(*problem_, variable));
}

void Formula::write_dimacs(const Sink& sink) const {
  io::write_dimacs(*problem_, sink);
}

}  // namespace lovasz
