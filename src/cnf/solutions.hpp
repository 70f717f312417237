// For questions that ask only what is a solution, and not what it weighs.
#pragma once

#include "cnf/backbone.hpp"
#include "model/pinning.hpp"

namespace lovasz::cnf {

/// Clauses whose models are the problem's solutions of positive weight that have the pins. Every
/// variable of more than one value, hidden or not, has a literal for each. The problem has no
/// factors.
Cnf encode_solutions(const model::Problem& problem, std::span<const model::Pin> pins,
                     const Control& control);

/// Nothing if the clauses have no model. It is incomplete if the meter is exhausted first.
std::optional<Backbone> whole_backbone(const Cnf& cnf, exec::Executor& executor,
                                       exec::Meter& meter);

/// Throws OutOfReach if the solver does not answer within `budget`.
bool has_model(Sat& sat, std::span<const Lit> assumed, std::uint64_t budget, exec::Meter& meter);
/// The budget of one such call: about a minute, or none under a timeout.
std::uint64_t budget_of_a_call(const exec::Context& context);

}  // namespace lovasz::cnf
