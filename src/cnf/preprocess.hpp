#pragma once

// Each technique keeps the invariant of Cnf, needs a satisfiable formula, keeps clauses sorted,
// and stops when the meter is exhausted.

#include <functional>

#include "cnf/cnf.hpp"
#include "cnf/sat.hpp"
#include "exec/context.hpp"

namespace lovasz::cnf {

/// Removes the gates of find_gates() on which no constraint depends, if they are a good part of the
/// formula. Inputs that only they read are then free. Unlike the other techniques, it takes any
/// formula, and about linear time.
exec::Resumable<> remove_unread_gates(Cnf& cnf, exec::Meter& meter);

/// Fixes the literals that all solutions share. `sat` holds the clauses and has just found a model.
exec::Resumable<> fix_backbone(Cnf& cnf, Sat& sat, exec::Executor& executor, exec::Meter& meter);

/// Merges literals that imply each other through binary clauses.
void merge_equivalent(Cnf& cnf, exec::Meter& meter);

/// Shortens the clauses, and drops those that unit propagation over the others implies.
exec::Resumable<> vivify(Cnf& cnf, exec::Meter& meter);

/// Resolves away hidden variables, and counted ones that other counted variables define, where
/// that adds no clauses (Lagniez, Lonca and Marquis, "Improving Model Counting by Leveraging
/// Definability").
exec::Resumable<> eliminate(Cnf& cnf, exec::Meter& meter);

/// Gives the role kCounted to the hidden gates of find_gates(), at no call of a SAT solver.
exec::Resumable<> promote_gates(Cnf& cnf, exec::Meter& meter);

/// Gives the role kCounted to hidden variables that the counted ones define, by Padoa's test. That
/// changes no count, and frees the search to branch on them.
exec::Resumable<> promote_defined(Cnf& cnf, exec::Executor& executor, exec::Meter& meter);

/// Hides each kept variable that the other kept ones define, by Padoa's test.
exec::Resumable<> hide_defined(Cnf& cnf, exec::Meter& meter);

/// Replaces each very long clause by a tree of OR gates. The search would take time and memory of
/// order k² on a clause of k literals.
void split_long_clauses(Cnf& cnf);

using Technique = std::function<exec::Resumable<>(exec::Meter&)>;

/// The price of setting up a step that looks at every clause.
std::uint64_t linear_pass(const Cnf& cnf, exec::Meter& meter);
/// Runs a technique on a meter of its own, which stops it after about `work`.
exec::Resumable<> apply(const Technique& technique, std::uint64_t work, const Cnf& cnf,
                        exec::Meter& meter);

/// A SAT solver needs less preparation than the compiler's search does.
enum class Purpose : std::uint8_t { kCompiling, kSolving };

/// Runs the techniques in rounds, each with at most `technique_work`. Returns whether there is a
/// solution.
exec::Resumable<bool> preprocess(Cnf& cnf, Purpose purpose, std::uint64_t technique_work,
                                 exec::Executor& executor, exec::Meter& meter);

}  // namespace lovasz::cnf
